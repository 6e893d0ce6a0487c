#include "live/devices/open_devices.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <stdexcept>
#include <thread>
#include <utility>

#include "base/text.hpp"

namespace earflow {
double steady_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

OpenDevices::OpenDevices(const StreamRequest& request, AudioCallback callback, Patching& patching)
    : request_(request),
      api_(request.leader().api),
      callback_(std::move(callback)),
      patching_(patching) {
  try {
    api_ == "jack" ? open_jack() : open_rt_audio();
  } catch (const std::runtime_error& error) {
    const std::string& device = request.leader().name;
    throw std::runtime_error(fmt::format("cannot open the {} {} at {} Hz: {}", api_,
                                         device.empty() ? "ports" : "device " + quote(device),
                                         request.rate, error.what()));
  }
  is_wired_ = true;
}

OpenDevices::~OpenDevices() {
  if (jack_) patching_.look(*jack_, steady_seconds(), 0);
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

void OpenDevices::open_rt_audio() {
  StreamRequest first = request_;
  if (api_ == "pulse") pulse_.emplace();
  if (request_.output_channels > 0) first.input_channels = 0;
  main_.emplace(first, serve, this);
  if (first.input_channels != request_.input_channels) {
    StreamRequest second = request_;
    second.output_channels = 0;
    capture_.emplace(second, listen, this);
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
  return std::uint64_t{plays ? RtStream::output_blocks : 1} * block_frames() +
         (relay_ ? relay_->latency_frames() : 0);
}

std::uint64_t OpenDevices::rounds() const { return served_; }

std::string OpenDevices::watch_wiring() {
  constexpr double patience_seconds = 0.25;
  if (jack_) patching_.look(*jack_, steady_seconds(), patience_seconds);
  if (!pulse_ || !pulse_->has_made_loop(request_) || !pulse_->has(request_.input) ||
      !pulse_->has(request_.output))
    return "";
  is_wired_ = false;
  failing_ = failing_ || !pulse_->place_streams(request_);
  is_wired_ = true;
  return "the sound server had led the output into the input; back to " + request_.text();
}

bool OpenDevices::has_lost(bool is_input) {
  if (request_.channels(is_input) == 0) return false;
  if (jack_) return patching_.misses_device(*jack_, is_input);
  if (!pulse_ || pulse_->has(request_.device(is_input))) return false;
  // The default output may follow the default, but not to where the input would hear it.
  return is_input || request_.output.is_named || pulse_->has_made_loop(request_);
}

int OpenDevices::serve(void* output, void* input, unsigned frames, double /*time*/, unsigned status,
                       void* user) {
  OpenDevices& self = *static_cast<OpenDevices*>(user);
  const double now = steady_seconds();
  auto* played = static_cast<float*>(output);
  std::fill_n(played, std::size_t{frames} * self.request_.output_channels, 0.0F);
  if (!self.begin_round(status, now) || !self.is_wired_) return 0;

  // PulseAudio flags no xrun. Its output has surely run dry after a pause like this.
  const double long_pause = 0.1 + 2.0 * RtStream::output_blocks * frames / self.request_.rate;
  const bool has_paused = now - std::exchange(self.last_served_, now) > long_pause;
  if (has_paused && self.pulse_ && !self.relay_ && played != nullptr &&
      self.served_ > RtStream::output_blocks + 1)
    ++self.xruns_;

  const float* heard = self.relay_ ? self.relay_->take(now) : static_cast<const float*>(input);
  if (self.relay_ && heard == nullptr) return 0;
  self.callback_(heard, played, frames);
  // This count tells the watching thread that sound flows. With an input, that must have delivered
  // something too.
  if (!self.relay_ || self.listened_.exchange(0) > 0) ++self.served_;
  return 0;
}

int OpenDevices::listen(void* /*output*/, void* input, unsigned frames, double /*time*/,
                        unsigned status, void* user) {
  OpenDevices& self = *static_cast<OpenDevices*>(user);
  const double now = steady_seconds();
  if (!self.begin_round(status, now) || !self.is_wired_) return 0;
  self.relay_->put(
      {static_cast<const float*>(input), std::size_t{frames} * self.request_.input_channels}, now);
  ++self.listened_;
  return 0;
}

/// False once the device is gone, when the library's loop runs flat out and complains in each
/// round. ALSA's also complains of each xrun of a graph that is too heavy, but no faster than
/// blocks are due.
bool OpenDevices::begin_round(unsigned status, double now) {
  constexpr int most_failures = 3;
  thread_local int failures_in_a_row = 0;
  thread_local double last_complaint = 0;
  bool failed = rt_audio_complained();
  if (failed && status != 0)
    failed =
        (now - std::exchange(last_complaint, now)) * request_.rate < request_.block_frames / 2.0;
  if (status != 0) ++xruns_;
  failures_in_a_row = failed ? failures_in_a_row + 1 : 0;
  if (failures_in_a_row > most_failures) failing_ = true;
  if (failing_) std::this_thread::sleep_for(std::chrono::milliseconds(20));
  return !failing_;
}

}  // namespace earflow
