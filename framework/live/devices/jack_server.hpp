#pragma once

#include <jack/types.h>

#include <cstdint>
#include <string>
#include <vector>

#include "live/devices/device.hpp"

namespace earflow {

/// A JACK client that lists and wires ports by their exact names.
///
/// RtAudio takes a device's name for a regular expression, and counts monitors as inputs. On
/// PipeWire its numbers for devices also shift while it opens them. So it is given a stand-in to
/// open, and connects nothing itself.
class JackServer {
 public:
  JackServer();
  JackServer(const JackServer&) = delete;
  JackServer& operator=(const JackServer&) = delete;
  ~JackServer();

  /// None if there is no server.
  std::vector<DeviceInfo> devices() const;
  bool has(const DeviceInfo& device, bool is_input) const {
    return !ports_of(device.name, is_input).empty();
  }
  /// "earflow", unless that is taken.
  std::string free_client_name() const;

  /// A device with one port each way, until `connect`.
  DeviceInfo add_stand_in();
  /// Wires a running client of RtAudio's. Returns the devices' latency in frames.
  std::uint64_t connect(const std::string& client, const StreamRequest& request);

 private:
  std::vector<std::string> all_ports(unsigned long flags) const;
  std::vector<std::string> ports_of(const std::string& device, bool is_input) const;

  jack_client_t* client_;
  std::vector<jack_port_t*> stand_in_;
};

}  // namespace earflow
