#include "live/devices/device.hpp"

#include <RtAudio.h>
#include <dlfcn.h>
#include <fmt/format.h>

#include <atomic>
#include <chrono>
#include <iostream>
#include <optional>
#include <thread>
#include <utility>

#include "live/devices/input_relay.hpp"

namespace earflow {
namespace {

constexpr unsigned buffer_count = 4;    // Left to itself, PulseAudio buffers 170 ms.
constexpr unsigned cushion_blocks = 3;  // Between ALSA's input and its output.

/// Version 5 gives its error callback nothing to tell streams apart by, but each has its thread.
thread_local bool library_complained = false;

// All that differs between the versions.
#ifdef RTAUDIO_VERSION_MAJOR

std::unique_ptr<RtAudio> make_audio(const std::string& api) {
  return std::make_unique<RtAudio>(
      RtAudio::getCompiledApiByName(api),
      [](RtAudioErrorType, const std::string&) { library_complained = true; });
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
                   [](RtAudioError::Type, const std::string&) { library_complained = true; });
  if (!audio.isStreamOpen()) throw std::runtime_error("it is busy, or refuses these settings");
}

void start_stream(RtAudio& audio) {
  audio.startStream();
  if (!audio.isStreamRunning()) throw std::runtime_error("the audio stream would not start");
}

#endif

/// A device's id means something only once the devices have been probed.
std::unique_ptr<RtAudio> make_probed_audio(const std::string& api) {
  std::unique_ptr<RtAudio> audio = make_audio(api);
  device_ids(*audio);
  return audio;
}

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
  using Serve = int(void*, void*, unsigned, double, RtAudioStreamStatus, void*);

  /// The callback of `audio`.
  static int serve(void* output, void* input, unsigned frames, double /*time*/,
                   RtAudioStreamStatus status, void* self) {
    State& state = *static_cast<State*>(self);
    if (!state.begin_round(status)) return 0;
    const float* heard = state.relay ? state.relay->take() : static_cast<const float*>(input);
    if (state.relay && heard == nullptr) {
      std::fill_n(static_cast<float*>(output), std::size_t{frames} * state.request.output_channels,
                  0.0F);
      return 0;
    }
    state.callback(heard, static_cast<float*>(output), frames);
    ++state.callbacks;
    return 0;
  }

  /// The callback of `capture`.
  static int listen(void* /*output*/, void* input, unsigned frames, double /*time*/,
                    RtAudioStreamStatus status, void* self) {
    State& state = *static_cast<State*>(self);
    if (state.begin_round(status) && state.relay)
      state.relay->put(
          {static_cast<const float*>(input), std::size_t{frames} * state.request.input_channels});
    return 0;
  }

  /// False once the device is gone, when the library's loop runs flat out and complains in each
  /// round. ALSA's also complains of each xrun of a graph that is too heavy, but no faster than
  /// blocks are due.
  bool begin_round(RtAudioStreamStatus status) {
    thread_local int failures_in_a_row = 0;
    thread_local Time::time_point last_complaint;
    bool failed = std::exchange(library_complained, false);
    if (failed && status != 0) {
      const Time::time_point now = Time::now();
      const std::chrono::duration<double> round = now - std::exchange(last_complaint, now);
      failed = round.count() * request.rate < request.block_frames / 2.0;
    }
    if (status != 0) ++xruns;
    failures_in_a_row = failed ? failures_in_a_row + 1 : 0;
    if (failures_in_a_row > 3) failing = true;
    if (failing) std::this_thread::sleep_for(std::chrono::milliseconds(20));
    return !failing;
  }

  /// Returns the block size that it got.
  unsigned open(RtAudio& stream, unsigned input_channels, unsigned output_channels,
                Serve* function) {
    RtAudio::StreamParameters input;
    input.deviceId = request.input.id;
    input.nChannels = input_channels;
    RtAudio::StreamParameters output;
    output.deviceId = request.output.id;
    output.nChannels = output_channels;
    RtAudio::StreamOptions options;
    options.flags = RTAUDIO_SCHEDULE_REALTIME;
    options.priority = 10;
    options.numberOfBuffers = buffer_count;
    options.streamName = "earflow";
    unsigned block_frames = request.block_frames;
    try {
      open_stream(stream, output_channels > 0 ? &output : nullptr,
                  input_channels > 0 ? &input : nullptr, RTAUDIO_FLOAT32, request.rate,
                  &block_frames, function, this, &options);
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(fmt::format(
          "cannot open the {} device '{}' at {} Hz: {}", api,
          (output_channels > 0 ? request.output : request.input).name, request.rate, error.what()));
    }
    return block_frames;
  }

  StreamRequest request;
  std::string api;
  Callback callback;
  std::atomic<std::uint64_t> callbacks = 0;
  std::atomic<std::uint64_t> xruns = 0;
  std::atomic<bool> failing = false;
  // Of `check`:
  std::uint64_t callbacks_seen = 0;
  Time::time_point last_check;
  double silent_seconds = 0;
  // Only where the input is a stream of its own:
  std::size_t cushion_frames = 0;
  std::optional<InputRelay> relay;
  std::unique_ptr<RtAudio> capture;

  std::unique_ptr<RtAudio> audio;
};

Stream::Stream(const StreamRequest& request) : state_(std::make_unique<State>()) {
  State& state = *state_;
  state.request = request;
  state.api = (request.output_channels > 0 ? request.output : request.input).api;
  state.audio = make_probed_audio(state.api);
  // In a duplex ALSA stream RtAudio writes one block for each that it reads. The output never gets
  // ahead, and runs dry at the least delay. So there each direction is a stream of its own.
  if (state.api == "alsa" && request.input_channels > 0 && request.output_channels > 0)
    state.capture = make_probed_audio(state.api);

  const unsigned block = state.open(*state.audio, state.capture ? 0 : request.input_channels,
                                    request.output_channels, &State::serve);
  state.request.block_frames = block;
  if (!state.capture) return;
  const std::size_t width = request.input_channels;
  const std::size_t longer =
      std::max(block, state.open(*state.capture, request.input_channels, 0, &State::listen));
  state.cushion_frames = cushion_blocks * longer;
  state.relay.emplace(block * width, state.cushion_frames * width,
                      (state.cushion_frames + longer * 2 * buffer_count) * width);
}

Stream::~Stream() {
  // stopStream would wait for callbacks that may never come.
  for (RtAudio* audio : {state_->audio.get(), state_->capture.get()}) {
    if (audio != nullptr && audio->isStreamOpen()) audio->closeStream();
  }
}

std::uint32_t Stream::block_frames() const { return state_->request.block_frames; }

std::uint64_t Stream::latency_frames() const {
  const StreamRequest& request = state_->request;
  const bool plays = request.output_channels > 0;
  // RtAudio hands over the input of the round before.
  const std::uint64_t duplex = plays && request.input_channels > 0 ? request.block_frames : 0;
  if (state_->api == "jack")
    return static_cast<std::uint64_t>(state_->audio->getStreamLatency()) + duplex;
  return std::uint64_t{plays ? buffer_count : 1} * request.block_frames +
         (state_->relay ? state_->cushion_frames : duplex);
}

std::uint64_t Stream::xruns() const {
  return state_->xruns + (state_->relay ? state_->relay->breaks() : 0);
}

void Stream::start(Callback callback) {
  state_->callback = std::move(callback);
  state_->last_check = State::Time::now();
  if (state_->capture) start_stream(*state_->capture);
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
