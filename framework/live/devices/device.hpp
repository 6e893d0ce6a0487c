// Sound cards, through RtAudio 5.2 or 6.
#pragma once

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
  /// The output, if any, whose sound this input only repeats.
  std::string monitor_of = {};
  /// The user asked for this very device, so no other may stand in for it.
  bool is_named = false;
};

/// In the order in which they are tried.
std::vector<std::string> audio_apis();
/// None if the API's server is not running, or does not answer.
std::vector<DeviceInfo> list_devices(const std::string& api);

/// The audio libraries print pages to standard error while they look for devices. This stops that,
/// for the whole process, and std::cerr with it.
void silence_audio_libraries();

struct StreamRequest {
  DeviceInfo input;
  DeviceInfo output;
  unsigned input_channels = 0;  ///< 0 leaves that direction closed.
  unsigned output_channels = 0;
  unsigned rate = 0;
  unsigned block_frames = 0;  ///< A wish, which JACK ignores.

  /// The device that keeps the time.
  const DeviceInfo& leader() const { return output_channels > 0 ? output : input; }
  /// "input 'Mic' (pulse, 1 channel), output ...".
  std::string text() const;
};

}  // namespace earflow
