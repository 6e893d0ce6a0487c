#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>

#include "live/devices/block_stream.hpp"
#include "live/devices/device.hpp"
#include "live/devices/input_relay.hpp"
#include "live/devices/patching.hpp"
#include "live/devices/pulse_server.hpp"

namespace earflow {

/// The devices, opened once and running. Opening and closing them hangs if the server does.
///
/// On JACK it is one client. Elsewhere each direction is a stream of its own. One stream for both
/// would write a block for each that it reads, so that every stall would stay on as latency.
class OpenDevices {
 public:
  /// On JACK, `patching` connects the ports, and follows what the user makes of that.
  OpenDevices(const StreamRequest& request, AudioCallback callback, Patching& patching);
  OpenDevices(const OpenDevices&) = delete;
  OpenDevices& operator=(const OpenDevices&) = delete;
  ~OpenDevices();

  /// The client's name.
  const std::string& name() const { return request_.name; }

  std::uint32_t block_frames() const {
    return jack_ ? jack_->period_frames() : main_->block_frames();
  }
  /// From the input to the output, as far as the system tells.
  std::uint64_t latency_frames() const;
  /// A count of callbacks, which rises only while every open direction runs.
  std::uint64_t rounds() const;
  /// The stream is broken, and will not recover by itself.
  bool is_failing() const;
  std::uint64_t xruns() const;
  std::uint64_t lost_frames() const { return relay_ ? relay_->lost_frames() : 0; }
  /// Call this often. It follows the wiring. Once the server has led the output into the input, it
  /// mutes both for good and returns false.
  bool watch_wiring();
  /// Whether a direction has lost its device, with no other that may take its place by itself.
  bool has_lost(bool is_input);

 private:
  void open_jack();
  void open_streams();
  std::unique_ptr<BlockStream> open_stream(bool is_input, AudioCallback callback) const;
  void serve(const float* input, float* output, std::uint32_t frames);
  void listen(const float* input, std::uint32_t frames);

  StreamRequest request_;
  std::string api_;
  AudioCallback callback_;
  std::atomic<std::uint64_t> served_ = 0, listened_ = 0, xruns_ = 0;
  std::atomic<bool> is_wired_ = false;  ///< While false, the callbacks only give silence.
  double last_served_ = HUGE_VAL;
  std::uint64_t port_latency_ = 0;
  Patching& patching_;
  std::optional<PulseServer> pulse_;
  std::optional<InputRelay> relay_;
  std::optional<JackStream> jack_;  // These three are last, so that the callbacks stop first.
  std::unique_ptr<BlockStream> capture_;
  std::unique_ptr<BlockStream> main_;
};

}  // namespace earflow
