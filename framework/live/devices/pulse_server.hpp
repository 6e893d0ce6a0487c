#pragma once

#include <memory>
#include <string>

#include "live/devices/device.hpp"

namespace earflow {

/// What RtAudio does not tell of a PulseAudio server: which inputs are monitors, and when a device
/// has gone. No call waits for more than a second.
class PulseServer {
 public:
  PulseServer();
  PulseServer(const PulseServer&) = delete;
  PulseServer& operator=(const PulseServer&) = delete;
  ~PulseServer();

  bool is_connected() const;
  /// The output that an input is the monitor of, or "". Both by their descriptions, as RtAudio
  /// names them.
  std::string monitored_by(const std::string& input) const;
  /// Asks the server only if it has said that its devices have changed.
  bool has(const DeviceInfo& device, bool is_input);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace earflow
