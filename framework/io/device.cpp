#include "io/device.hpp"

#include <RtAudio.h>
#include <dlfcn.h>
#include <fmt/core.h>

#include <atomic>
#include <chrono>
#include <iostream>
#include <thread>

namespace earflow {
namespace {

constexpr unsigned buffer_count = 4;  // Left to itself, PulseAudio buffers 170 ms.

/// Version 5 gives its error callback nothing to tell streams apart by.
std::atomic<std::uint64_t> library_complaints{0};

// All that differs between the versions.
#ifdef RTAUDIO_VERSION_MAJOR

std::unique_ptr<RtAudio> make_audio(const std::string& api) {
  return std::make_unique<RtAudio>(
      RtAudio::getCompiledApiByName(api),
      [](RtAudioErrorType, const std::string&) { ++library_complaints; });
}

std::vector<unsigned> device_ids(RtAudio& audio) { return audio.getDeviceIds(); }

template <class... Arguments>
void open_stream(RtAudio& audio, Arguments... arguments) {
  if (audio.openStream(arguments...) != RTAUDIO_NO_ERROR)
    throw std::runtime_error(audio.getErrorText());
}

void start_stream(RtAudio& audio) {
  if (audio.startStream() != RTAUDIO_NO_ERROR) throw std::runtime_error(audio.getErrorText());
}

#else

std::unique_ptr<RtAudio> make_audio(const std::string& api) {
  return std::make_unique<RtAudio>(RtAudio::getCompiledApiByName(api));
}

std::vector<unsigned> device_ids(RtAudio& audio) {
  std::vector<unsigned> ids(audio.getDeviceCount());
  for (unsigned i = 0; i < ids.size(); ++i) ids[i] = i;
  return ids;
}

template <class... Arguments>
void open_stream(RtAudio& audio, Arguments... arguments) {
  audio.openStream(arguments...,
                   [](RtAudioError::Type, const std::string&) { ++library_complaints; });
  if (!audio.isStreamOpen()) throw std::runtime_error("it is busy, or refuses these settings");
}

void start_stream(RtAudio& audio) {
  audio.startStream();
  if (!audio.isStreamRunning()) throw std::runtime_error("the audio stream would not start");
}

#endif

/// Calls a library's function that sets a message handler, if RtAudio was built with that library.
template <class Handler>
void set_handler(const char* setter, Handler* handler) {
  if (void* function = dlsym(RTLD_DEFAULT, setter))
    reinterpret_cast<void (*)(Handler*)>(function)(handler);
}

void ignore_alsa(const char* /*file*/, int /*line*/, const char* /*function*/, int /*error*/,
                 const char* /*format*/, ...) {}
void ignore_jack(const char* /*message*/) {}

}  // namespace

std::vector<std::string> audio_apis() {
  std::vector<std::string> apis;
  for (const char* name : {"jack", "pulse", "alsa"}) {
    if (RtAudio::getCompiledApiByName(name) != RtAudio::UNSPECIFIED) apis.emplace_back(name);
  }
  return apis;
}

std::vector<DeviceInfo> list_devices(const std::string& api) {
  std::vector<DeviceInfo> devices;
  try {
    const std::unique_ptr<RtAudio> audio = make_audio(api);
    for (const unsigned id : device_ids(*audio)) {
      const RtAudio::DeviceInfo info = audio->getDeviceInfo(id);
      if (info.inputChannels + info.outputChannels == 0) continue;
      devices.push_back({api, id, info.name, info.inputChannels, info.outputChannels,
                         info.isDefaultInput, info.isDefaultOutput, info.preferredSampleRate,
                         info.sampleRates});
    }
  } catch (const std::runtime_error&) {
    return devices;  // Version 5 throws when a device vanishes while it is listed.
  }
  return devices;
}

void silence_audio_libraries() {
  set_handler("snd_lib_error_set_handler", &ignore_alsa);
  set_handler("jack_set_error_function", &ignore_jack);
  set_handler("jack_set_info_function", &ignore_jack);
  std::cerr.setstate(std::ios::failbit);
}

struct Stream::State {
  using Time = std::chrono::steady_clock;

  static int serve(void* output, void* input, unsigned frames, double /*time*/,
                   RtAudioStreamStatus status, void* self) {
    State& state = *static_cast<State*>(self);
    // When its server has died, PulseAudio's loop runs flat out, with a complaint in each round.
    const std::uint64_t complaints = library_complaints;
    state.failures_in_a_row = complaints == state.complaints_seen ? 0 : state.failures_in_a_row + 1;
    state.complaints_seen = complaints;
    if (state.failures_in_a_row > 3) {
      state.failing = true;
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
      return 0;
    }
    if (status != 0) ++state.xruns;
    state.callback(static_cast<const float*>(input), static_cast<float*>(output), frames);
    ++state.callbacks;
    return 0;
  }

  StreamRequest request;
  std::string api;
  Callback callback;
  std::atomic<std::uint64_t> callbacks = 0;
  std::atomic<std::uint64_t> xruns = 0;
  std::atomic<bool> failing = false;
  std::uint64_t complaints_seen = 0;
  int failures_in_a_row = 0;
  // Of `check`:
  std::uint64_t callbacks_seen = 0;
  Time::time_point last_check;
  double silent_seconds = 0;
  std::unique_ptr<RtAudio> audio;
};

Stream::Stream(const StreamRequest& request) : state_(std::make_unique<State>()) {
  const DeviceInfo& named = request.output_channels > 0 ? request.output : request.input;
  state_->request = request;
  state_->api = named.api;
  state_->audio = make_audio(named.api);
  device_ids(*state_->audio);  // An id means something only once the devices have been probed.

  RtAudio::StreamParameters input;
  input.deviceId = request.input.id;
  input.nChannels = request.input_channels;
  RtAudio::StreamParameters output;
  output.deviceId = request.output.id;
  output.nChannels = request.output_channels;
  RtAudio::StreamOptions options;
  options.flags = RTAUDIO_SCHEDULE_REALTIME;
  options.priority = 10;
  options.numberOfBuffers = buffer_count;
  options.streamName = "earflow";
  try {
    open_stream(*state_->audio, output.nChannels > 0 ? &output : nullptr,
                input.nChannels > 0 ? &input : nullptr, RTAUDIO_FLOAT32, request.rate,
                &state_->request.block_frames, &State::serve, state_.get(), &options);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(fmt::format("cannot open the {} device '{}' at {} Hz: {}", named.api,
                                         named.name, request.rate, error.what()));
  }
}

Stream::~Stream() {
  // stopStream would wait for callbacks that may never come.
  if (state_->audio->isStreamOpen()) state_->audio->closeStream();
}

std::uint32_t Stream::block_frames() const { return state_->request.block_frames; }

std::uint64_t Stream::latency_frames() const {
  const StreamRequest& request = state_->request;
  const bool plays = request.output_channels > 0;
  // RtAudio hands over the input of the round before.
  const std::uint64_t duplex = plays && request.input_channels > 0 ? request.block_frames : 0;
  if (state_->api == "jack")
    return static_cast<std::uint64_t>(state_->audio->getStreamLatency()) + duplex;
  return std::uint64_t{plays ? buffer_count : 1} * request.block_frames + duplex;
}

std::uint64_t Stream::xruns() const { return state_->xruns; }

void Stream::start(Callback callback) {
  state_->callback = std::move(callback);
  state_->last_check = State::Time::now();
  start_stream(*state_->audio);
}

void Stream::check() {
  State& state = *state_;
  const State::Time::time_point now = State::Time::now();
  // A long gap between checks means that this process was held up, not the server.
  const double waited =
      std::min(std::chrono::duration<double>(now - state.last_check).count(), 0.2);
  state.last_check = now;
  const std::uint64_t callbacks = state.callbacks;
  state.silent_seconds = callbacks == state.callbacks_seen ? state.silent_seconds + waited : 0;
  state.callbacks_seen = callbacks;

  // A device that was asleep takes a while to get going.
  const double patience = (callbacks <= 2 * buffer_count && state.api != "jack" ? 5.0 : 1.0) +
                          2.0 * state.request.block_frames / state.request.rate;
  if (!state.failing && state.silent_seconds < patience) return;
  throw DeviceLost(fmt::format(
      "the {} device has stopped; it was unplugged, or its server ended or changed its settings",
      state.api));
}

}  // namespace earflow
