// Sound cards.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace earflow {

struct DeviceInfo {
  std::string api;  ///< "jack", "pulse" or "alsa".
  std::string name;
  unsigned inputs = 0;
  unsigned outputs = 0;
  bool default_input = false;
  bool default_output = false;
  unsigned preferred_rate = 0;
  std::vector<unsigned> rates = {};  ///< Empty if any will do.
  /// Unique among the devices. On PulseAudio, where `name` is only a description, this is the
  /// server's own name for it, such as eq.monitor. Elsewhere it equals `name`.
  std::string id = name;
  /// For a monitor: the id of the output whose sound it repeats, and of all that play into that.
  std::vector<std::string> monitor_of = {};
  /// The user asked for this very device, so no other may stand in for it.
  bool is_named = false;

  /// Whether this is a monitor that repeats the sound of `output`.
  bool hears(const DeviceInfo& output) const;
  /// For a message: its name in quotes, and its id if that is another.
  std::string text() const;
};

/// On a clock that never jumps.
double steady_seconds();

/// Stands for JACK ports that are wired to nothing. It has no name, and any number of channels.
DeviceInfo no_device(unsigned rate);

/// In the order in which they are tried.
std::vector<std::string> audio_apis();
/// None if the API's server is not running, or does not answer.
std::vector<DeviceInfo> list_devices(const std::string& api);

/// The audio libraries print pages to standard error while they look for devices. This stops that,
/// for the whole process, and std::cerr with it.
void silence_audio_libraries();

/// A direction that is closed gets null. The number of frames may change between calls.
using AudioCallback = std::function<void(const float* input, float* output, std::uint32_t frames)>;

struct StreamRequest {
  /// On JACK, for one direction.
  struct Ports {
    std::vector<std::string> names = {};  ///< One for each channel. Empty for "inport 0" and so on.
    unsigned wired = 0;  ///< With `names`: how many of the device's channels get the first ports.
  };

  DeviceInfo input;
  DeviceInfo output;
  unsigned input_channels = 0;  ///< 0 leaves that direction closed.
  unsigned output_channels = 0;
  unsigned rate = 0;
  unsigned block_frames = 0;  ///< A wish, which JACK ignores.
  /// Of the client. Empty for "earflow", which on JACK gets a number if it is taken.
  std::string name = {};
  Ports input_ports = {};
  Ports output_ports = {};

  const DeviceInfo& device(bool is_input) const { return is_input ? input : output; }
  unsigned channels(bool is_input) const { return is_input ? input_channels : output_channels; }
  const Ports& ports(bool is_input) const { return is_input ? input_ports : output_ports; }
  /// How many channels of that device are used.
  unsigned device_channels(bool is_input) const;
  /// One for each channel, without the client's name in front.
  std::vector<std::string> port_names(bool is_input) const;

  /// The device that keeps the time.
  const DeviceInfo& leader() const { return output_channels > 0 ? output : input; }
  /// "input 'Mic' (jack, 1 channel), output ...".
  std::string text() const;
};

}  // namespace earflow
