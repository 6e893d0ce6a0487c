#pragma once

#include <atomic>
#include <cstdint>
#include <optional>

#include "live/devices/device.hpp"
#include "live/devices/input_relay.hpp"
#include "live/devices/patching.hpp"
#include "live/devices/pulse_server.hpp"
#include "live/devices/rt_audio.hpp"

namespace earflow {

/// On a clock that never jumps.
double steady_seconds();

/// The devices, opened once and running. Making and ending one may hang with the server.
///
/// On JACK it is one client. Elsewhere RtAudio carries the samples. Its duplex streams write one
/// block for each that they read, so that every stall stays on as latency. So each direction is a
/// stream of its own.
class OpenDevices {
 public:
  /// On JACK, `patching` connects the ports, and follows what the user makes of that.
  OpenDevices(const StreamRequest& request, AudioCallback callback, Patching& patching);
  OpenDevices(const OpenDevices&) = delete;
  OpenDevices& operator=(const OpenDevices&) = delete;
  ~OpenDevices();

  /// Of the client.
  std::string name() const { return jack_ ? jack_->name() : request_.name; }

  std::uint32_t block_frames() const {
    return jack_ ? jack_->period_frames() : main_->block_frames();
  }
  /// From the input to the output, as far as the system tells.
  std::uint64_t latency_frames() const;
  /// Rises for as long as every direction runs.
  std::uint64_t rounds() const;
  /// The stream is broken, and will not recover by itself.
  bool is_failing() const { return failing_; }
  std::uint64_t xruns() const {
    return xruns_ + (relay_ ? relay_->breaks() : 0) + (jack_ ? jack_->xruns() : 0);
  }
  std::uint64_t lost_frames() const { return relay_ ? relay_->lost_frames() : 0; }
  /// Call this often. It follows the wiring, and undoes a loop that the server has made. Returns
  /// what the user should know of that, or "".
  std::string watch_wiring();
  /// Whether a direction has lost its device, with no other that may take its place by itself.
  bool has_lost(bool is_input);

 private:
  void open_jack();
  void open_rt_audio();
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
  Patching& patching_;
  std::optional<PulseServer> pulse_;
  std::optional<InputRelay> relay_;
  std::optional<JackStream> jack_;  // These three are last, so that the callbacks stop first.
  std::optional<RtStream> capture_;
  std::optional<RtStream> main_;
};

}  // namespace earflow
