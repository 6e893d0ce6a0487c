#pragma once

#include <memory>
#include <string>
#include <vector>

#include "live/devices/device.hpp"

namespace earflow {

/// What a PulseAudio server has: its devices, which inputs hear which outputs, and where this
/// process's streams really are. No question waits for more than a second.
class PulseServer {
 public:
  PulseServer();
  PulseServer(const PulseServer&) = delete;
  PulseServer& operator=(const PulseServer&) = delete;
  ~PulseServer();

  /// None if there is no server.
  std::vector<DeviceInfo> devices() const;
  /// Asks the server only if it has said that something has changed.
  bool has(const DeviceInfo& device);

  /// Moves this process's streams to the request's devices, if the server has put them elsewhere.
  /// Returns whether all went well.
  bool place_streams(const StreamRequest& request);
  /// Whether the server has moved the streams so that the output feeds the input. It does so when
  /// the default device changes, or when a device goes.
  bool has_made_loop(const StreamRequest& request);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace earflow
