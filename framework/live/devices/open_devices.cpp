#include "live/devices/open_devices.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "base/text.hpp"
#include "live/devices/pulse_stream.hpp"
#include "live/devices/rt_audio.hpp"

namespace earflow {

OpenDevices::OpenDevices(const StreamRequest& request, AudioCallback callback, Patching& patching)
    : request_(request),
      api_(request.leader().api),
      callback_(std::move(callback)),
      patching_(patching) {
  if (api_ == "jack") request_.name = free_jack_name(request.name);
  try {
    api_ == "jack" ? open_jack() : open_streams();
  } catch (const std::runtime_error& error) {
    const DeviceInfo& device = request.leader();
    throw std::runtime_error(fmt::format("cannot open the {} {} at {} Hz: {}", api_,
                                         device.name.empty() ? "ports" : "device " + device.text(),
                                         request.rate, error.what()));
  }
  is_wired_ = true;
}

OpenDevices::~OpenDevices() {
  if (jack_) patching_.note_changes(*jack_, steady_seconds(), 0);
}

void OpenDevices::open_jack() {
  jack_.emplace(request_, [this](const float* input, float* output, std::uint32_t frames) {
    std::fill_n(output, std::size_t{frames} * request_.output_channels, 0.0F);
    if (!is_wired_) return;
    callback_(input, output, frames);
    ++served_;
  });
  port_latency_ = patching_.connect(*jack_, request_);
}

std::unique_ptr<BlockStream> OpenDevices::open_stream(bool is_input, AudioCallback callback) const {
  if (pulse_) return std::make_unique<PulseStream>(request_, is_input, std::move(callback));
  return std::make_unique<RtStream>(request_, is_input, std::move(callback));
}

void OpenDevices::open_streams() {
  const bool plays = request_.output_channels > 0;
  if (api_ == "pulse") pulse_.emplace();
  main_ = open_stream(!plays, std::bind_front(&OpenDevices::serve, this));
  if (plays && request_.input_channels > 0) {
    capture_ = open_stream(true, [this](const float* input, float* /*output*/,
                                        std::uint32_t frames) { listen(input, frames); });
    relay_.emplace(request_.input_channels, main_->block_frames(), capture_->block_frames(),
                   request_.rate);
    capture_->start();
  }
  main_->start();
  if (pulse_ && !pulse_->place_streams(request_))
    throw std::runtime_error("the server will not put the sound there");
}

std::uint64_t OpenDevices::latency_frames() const {
  const bool plays = request_.output_channels > 0;
  if (jack_) return port_latency_;
  return std::uint64_t{plays ? BlockStream::output_blocks : 1} * block_frames() +
         (relay_ ? relay_->latency_frames() : 0);
}

std::uint64_t OpenDevices::rounds() const { return served_; }

bool OpenDevices::is_failing() const {
  return (main_ && main_->has_failed()) || (capture_ && capture_->has_failed());
}

std::uint64_t OpenDevices::xruns() const {
  if (jack_) return jack_->xruns();
  return xruns_ + main_->xruns() + (relay_ ? relay_->breaks() + capture_->xruns() : 0);
}

bool OpenDevices::watch_wiring() {
  constexpr double patience_seconds = 0.25;
  if (jack_) patching_.note_changes(*jack_, steady_seconds(), patience_seconds);
  // If a device has gone, `has_lost` tells.
  if (pulse_ && pulse_->has_made_loop(request_) && pulse_->has(request_.input) &&
      pulse_->has(request_.output))
    is_wired_ = false;
  return is_wired_;
}

bool OpenDevices::has_lost(bool is_input) {
  if (request_.channels(is_input) == 0) return false;
  if (jack_) return patching_.misses_device(*jack_, is_input);
  if (!pulse_ || pulse_->has(request_.device(is_input))) return false;
  // The default output may follow the default, but not to where the input would hear it.
  return is_input || request_.output.is_named || pulse_->has_made_loop(request_);
}

void OpenDevices::serve(const float* input, float* output, std::uint32_t frames) {
  const double now = steady_seconds();
  std::fill_n(output, std::size_t{frames} * request_.output_channels, 0.0F);
  if (!is_wired_) return;

  // PulseAudio flags no xrun. Its output has surely run dry after a pause like this.
  const double long_pause = 0.1 + 2.0 * BlockStream::output_blocks * frames / request_.rate;
  const bool has_paused = now - std::exchange(last_served_, now) > long_pause;
  if (has_paused && pulse_ && !relay_ && output != nullptr &&
      served_ > BlockStream::output_blocks + 1)
    ++xruns_;

  const float* heard = relay_ ? relay_->take(now) : input;
  if (relay_ && heard == nullptr) return;
  callback_(heard, output, frames);
  // This count tells the watching thread that sound flows. With an input, that must have delivered
  // something too.
  if (!relay_ || listened_.exchange(0) > 0) ++served_;
}

void OpenDevices::listen(const float* input, std::uint32_t frames) {
  if (!is_wired_) return;
  relay_->put({input, std::size_t{frames} * request_.input_channels}, steady_seconds());
  ++listened_;
}

}  // namespace earflow
