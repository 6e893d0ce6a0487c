#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <optional>

#include "live/devices/device.hpp"
#include "live/devices/input_relay.hpp"
#include "live/devices/jack_server.hpp"
#include "live/devices/pulse_server.hpp"
#include "live/devices/rt_audio.hpp"

namespace earflow {

/// On a clock that never jumps.
double steady_seconds();

/// A direction that is closed gets null.
using AudioCallback = std::function<void(const float* input, float* output, std::uint32_t frames)>;

/// The devices, opened once and running. Making and ending one may hang with the server.
///
/// On JACK it is one stream. Elsewhere RtAudio's duplex streams write one block for each that they
/// read, so that every stall stays on as latency. There each direction is a stream of its own.
class OpenDevices {
 public:
  OpenDevices(const StreamRequest& request, AudioCallback callback);

  std::uint32_t block_frames() const { return main_->block_frames(); }
  /// From the input to the output, as far as the system tells.
  std::uint64_t latency_frames() const;
  /// Rises for as long as every direction runs.
  std::uint64_t rounds() const;
  /// The stream is broken, and will not recover by itself.
  bool is_failing() const { return failing_; }
  std::uint64_t xruns() const { return xruns_ + (relay_ ? relay_->breaks() : 0); }
  std::uint64_t lost_frames() const { return relay_ ? relay_->lost_frames() : 0; }
  /// Whether the server still has the device, as far as can be known.
  bool has_device(bool is_input);

 private:
  void open();
  bool begin_round(unsigned status, double now);
  static RtStream::Callback serve;
  static RtStream::Callback listen;

  StreamRequest request_;
  std::string api_;
  AudioCallback callback_;
  std::atomic<std::uint64_t> served_ = 0, listened_ = 0, xruns_ = 0;
  std::atomic<bool> failing_ = false;
  std::atomic<bool> is_wired_ = false;
  double last_served_ = HUGE_VAL;
  std::uint64_t port_latency_ = 0;
  std::optional<JackServer> jack_;
  std::optional<PulseServer> pulse_;
  std::optional<InputRelay> relay_;
  std::optional<RtStream> capture_;  // These two are last, so that the callbacks stop first.
  std::optional<RtStream> main_;
};

}  // namespace earflow
