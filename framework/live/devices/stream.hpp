#pragma once

#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "live/devices/device.hpp"

namespace earflow {

/// The server has died or stopped answering, or the device cannot be opened again.
class DeviceLost : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Interleaved float samples to and from the devices, for as long as there are any.
///
/// A thread of its own opens them, watches them, and opens them again when they have stopped. Only
/// that thread can hang with a server, so no call here waits for long.
class Stream {
 public:
  /// Returns once sound flows. That is silence until `start`.
  explicit Stream(const StreamRequest& request);
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  /// The callback is not called after this.
  ~Stream();

  void start(AudioCallback callback);

  /// The name that the client has got, which on JACK may have a number added.
  std::string name() const;
  std::uint32_t block_frames() const;
  /// From the input to the output, as far as the system tells.
  std::uint64_t latency_frames() const;
  std::uint64_t xruns() const;
  /// Input that was dropped to keep the latency.
  std::uint64_t lost_frames() const;
  /// Whether the callbacks have stopped for now.
  bool is_stalled() const;

  /// Call this many times a second. Throws DeviceLost.
  void check();
  /// What has happened to the devices since the last call, for the user.
  std::vector<std::string> take_notices();

 private:
  struct Keeper;
  void close();

  std::shared_ptr<Keeper> keeper_;
  double last_check_ = 0;
  std::uint64_t signs_seen_ = 0;
  double silent_seconds_ = 0;
};

}  // namespace earflow
