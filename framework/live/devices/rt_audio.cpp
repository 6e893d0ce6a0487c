#include "live/devices/rt_audio.hpp"

#include <algorithm>
#include <chrono>
#include <stdexcept>
#include <thread>
#include <utility>

namespace earflow {
namespace {

/// Version 5 gives its error callback nothing to tell streams apart by, but each has its thread.
thread_local bool library_complained = false;

#ifdef RTAUDIO_VERSION_MAJOR

std::unique_ptr<RtAudio> make_audio() {
  return std::make_unique<RtAudio>(
      RtAudio::LINUX_ALSA, [](RtAudioErrorType, const std::string&) { library_complained = true; });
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

std::unique_ptr<RtAudio> make_audio() { return std::make_unique<RtAudio>(RtAudio::LINUX_ALSA); }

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

/// Ids change as devices come and go, so each is looked up just before it is used.
unsigned id_of(RtAudio& audio, const DeviceInfo& device, unsigned channels, bool is_input) {
  for (const unsigned id : device_ids(audio)) {
    const RtAudio::DeviceInfo info = audio.getDeviceInfo(id);
    if (info.name == device.name &&
        (is_input ? info.inputChannels : info.outputChannels) >= channels)
      return id;
  }
  throw std::runtime_error("it is gone, or busy");
}

}  // namespace

bool has_alsa() { return RtAudio::getCompiledApiByName("alsa") != RtAudio::UNSPECIFIED; }

std::vector<DeviceInfo> alsa_devices() {
  std::vector<DeviceInfo> devices;
  try {
    const std::unique_ptr<RtAudio> audio = make_audio();
    for (const unsigned id : device_ids(*audio)) {
      const RtAudio::DeviceInfo info = audio->getDeviceInfo(id);
      if (info.inputChannels + info.outputChannels == 0) continue;
      devices.push_back({"alsa", info.name, info.inputChannels, info.outputChannels,
                         info.isDefaultInput, info.isDefaultOutput, info.preferredSampleRate,
                         info.sampleRates});
    }
  } catch (const std::runtime_error&) {
    return devices;  // Version 5 throws when a device vanishes while it is listed.
  }
  return devices;
}

RtStream::RtStream(const StreamRequest& request, bool is_input, AudioCallback callback)
    : BlockStream(request.block_frames, std::move(callback)),
      output_channels_(is_input ? 0 : request.output_channels),
      block_seconds_(1.0 * request.block_frames / request.rate),
      audio_(make_audio()) {
  RtAudio::StreamOptions options;
  options.flags = RTAUDIO_SCHEDULE_REALTIME;
  options.priority = real_time_priority;
  options.numberOfBuffers = output_blocks;
  RtAudio::StreamParameters side;
  side.nChannels = request.channels(is_input);
  side.deviceId = id_of(*audio_, request.device(is_input), side.nChannels, is_input);
  const auto on_block = [](void* output, void* input, unsigned frames, double /*time*/,
                           RtAudioStreamStatus status, void* user) {
    RtStream& self = *static_cast<RtStream*>(user);
    auto* played = static_cast<float*>(output);
    if (self.goes_on(status)) {
      self.callback_(static_cast<const float*>(input), played, frames);
    } else {
      std::fill_n(played, std::size_t{frames} * self.output_channels_, 0.0F);
    }
    return 0;
  };
  open_stream(*audio_, is_input ? nullptr : &side, is_input ? &side : nullptr, RTAUDIO_FLOAT32,
              request.rate, &block_frames_, +on_block, this, &options);
}

RtStream::~RtStream() {
  // stopStream would wait for callbacks that may never come.
  if (audio_->isStreamOpen()) audio_->closeStream();
}

void RtStream::start() { start_stream(*audio_); }

/// False once the device is gone, when the library's loop runs flat out and complains in each
/// round. It also complains of each xrun of a graph that is too heavy, but no faster than blocks
/// are due.
bool RtStream::goes_on(unsigned status) {
  constexpr int most_failures = 3;
  bool failed = std::exchange(library_complained, false);
  if (failed && status != 0) {
    const double now = steady_seconds();
    failed = now - std::exchange(last_complaint_, now) < block_seconds_ / 2;
  }
  if (status != 0) ++xruns_;
  failures_in_a_row_ = failed ? failures_in_a_row_ + 1 : 0;
  if (failures_in_a_row_ > most_failures) has_failed_ = true;
  if (has_failed_) std::this_thread::sleep_for(std::chrono::milliseconds(20));
  return !has_failed_;
}

}  // namespace earflow
