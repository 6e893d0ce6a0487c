#pragma once

#include <jack/types.h>

#include <string>
#include <vector>

#include "live/devices/device.hpp"

namespace earflow {

/// A connection to a JACK server. It lists ports, and knows them by their exact names.
class JackClient {
 public:
  /// For looking at ports only. It does not throw if there is no server.
  JackClient();
  /// Throws std::runtime_error if there is no server, or the name is taken.
  explicit JackClient(const std::string& name);
  JackClient(const JackClient&) = delete;
  JackClient& operator=(const JackClient&) = delete;
  ~JackClient();

  jack_client_t* get() const { return client_; }
  /// The JACK libraries free the clients of a dead server themselves, so it must not be closed
  /// then.
  void abandon() { client_ = nullptr; }

  /// None if there is no server.
  std::vector<DeviceInfo> devices() const;
  /// The ports that a device's input comes from, or that its output goes to.
  std::vector<std::string> ports_of(const std::string& device, bool is_input) const;

  /// The device of a port, from its full name.
  static std::string client_of(const std::string& port);
  /// Reads and frees a list that JACK has made.
  static std::vector<std::string> take_names(const char** list);

 private:
  std::vector<std::string> all_ports(unsigned long flags) const;

  jack_client_t* client_;
};

}  // namespace earflow
