#include "live/devices/rt_audio.hpp"

#include <RtAudio.h>

#include <stdexcept>
#include <utility>

namespace earflow {
namespace {

/// Version 5 gives its error callback nothing to tell streams apart by, but each has its thread.
thread_local bool library_complained = false;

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

/// Ids change as devices come and go, so each is looked up just before it is used.
RtAudio::StreamParameters side_of(RtAudio& audio, const DeviceInfo& device, unsigned channels,
                                  bool is_input) {
  RtAudio::StreamParameters side;
  side.nChannels = channels;
  if (channels == 0) return side;
  bool has_stand_in = false;
  for (const unsigned id : device_ids(audio)) {
    const RtAudio::DeviceInfo info = audio.getDeviceInfo(id);
    if ((is_input ? info.inputChannels : info.outputChannels) < channels) continue;
    side.deviceId = id;
    if (info.name == device.name) return side;
    has_stand_in = device.api == "pulse";  // See PulseServer::place_streams.
  }
  if (has_stand_in) return side;
  throw std::runtime_error("it is gone, or busy");
}

}  // namespace

bool rt_audio_has(const std::string& api) {
  return RtAudio::getCompiledApiByName(api) != RtAudio::UNSPECIFIED;
}

bool rt_audio_complained() { return std::exchange(library_complained, false); }

std::vector<DeviceInfo> rt_audio_devices(const std::string& api) {
  std::vector<DeviceInfo> devices;
  try {
    const std::unique_ptr<RtAudio> audio = make_audio(api);
    for (const unsigned id : device_ids(*audio)) {
      const RtAudio::DeviceInfo info = audio->getDeviceInfo(id);
      if (info.inputChannels + info.outputChannels == 0) continue;
      devices.push_back({api, info.name, info.inputChannels, info.outputChannels,
                         info.isDefaultInput, info.isDefaultOutput, info.preferredSampleRate,
                         info.sampleRates});
    }
  } catch (const std::runtime_error&) {
    return devices;  // Version 5 throws when a device vanishes while it is listed.
  }
  return devices;
}

RtStream::RtStream(const StreamRequest& request, Callback* callback, void* user)
    : block_frames_(request.block_frames) {
  constexpr int real_time_priority = 10;
  const bool plays = request.output_channels > 0;
  audio_ = make_audio((plays ? request.output : request.input).api);
  RtAudio::StreamOptions options;
  options.flags = RTAUDIO_SCHEDULE_REALTIME;
  options.priority = real_time_priority;
  options.numberOfBuffers = output_blocks;
  options.streamName = request.name.empty() ? "earflow" : request.name;
  RtAudio::StreamParameters input = side_of(*audio_, request.input, request.input_channels, true);
  RtAudio::StreamParameters output =
      side_of(*audio_, request.output, request.output_channels, false);
  open_stream(*audio_, plays ? &output : nullptr, request.input_channels > 0 ? &input : nullptr,
              RTAUDIO_FLOAT32, request.rate, &block_frames_, callback, user, &options);
}

RtStream::~RtStream() {
  // stopStream would wait for callbacks that may never come.
  if (audio_->isStreamOpen()) audio_->closeStream();
}

void RtStream::start() { start_stream(*audio_); }

}  // namespace earflow
