// Picks devices by name. Each failure throws std::runtime_error that says what is available.
#pragma once

#include <optional>
#include <string>

#include "live/devices/device.hpp"

namespace earflow {

/// Empty for the default. A device's name may be given in part and in any case, or by its id.
struct DeviceWishes {
  std::string api = {};
  std::string input = {};
  std::string output = {};
  bool connects = true;  ///< With false, on JACK, both are `no_device`.
};

class DeviceChoice {
 public:
  /// Takes the first API that has devices, and among them those that are wished for.
  explicit DeviceChoice(const DeviceWishes& wishes);

  const DeviceInfo& input() const;
  const DeviceInfo& output() const;
  bool has_output() const { return output_.has_value(); }

  /// For a session that uses both. An input that is the output's own monitor would howl, so one of
  /// the two gives way to another device, unless the user has named both.
  void avoid_loop();

 private:
  DeviceInfo microphone() const;
  DeviceInfo other_output() const;

  std::vector<DeviceInfo> devices_;
  std::optional<DeviceInfo> input_;
  std::optional<DeviceInfo> output_;
};

bool has_output_device(const DeviceWishes& wishes);

/// The request with its devices as they are now. A default may have become another device.
StreamRequest found_again(StreamRequest request);

/// The APIs that `name` stands for: all if it is empty. Throws a UsageError for an unknown one.
std::vector<std::string> apis_named(const std::string& name);

void require_rate(const DeviceInfo& device, unsigned rate);
void require_channels(const DeviceInfo& device, bool is_input, unsigned channels);

}  // namespace earflow
