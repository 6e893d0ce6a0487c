// Sound cards, through RtAudio 5.2 or 6.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace earflow {

struct DeviceInfo {
  std::string api;  ///< "jack", "pulse" or "alsa".
  unsigned id = 0;
  std::string name;
  unsigned inputs = 0;
  unsigned outputs = 0;
  bool default_input = false;
  bool default_output = false;
  unsigned preferred_rate = 0;
  std::vector<unsigned> rates;
};

/// In the order in which they are tried.
std::vector<std::string> audio_apis();
/// None if the API's server is not running.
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
};

/// The server has died or the callbacks have stopped. Closing the stream may then hang.
class DeviceLost : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An open stream of interleaved float samples. A process can have one at a time.
class Stream {
 public:
  /// A direction that is closed gets null.
  using Callback = std::function<void(const float* input, float* output, std::uint32_t frames)>;

  explicit Stream(const StreamRequest& request);
  ~Stream();

  std::uint32_t block_frames() const;
  /// From the input to the output, as far as the system tells.
  std::uint64_t latency_frames() const;
  std::uint64_t xruns() const;

  void start(Callback callback);
  /// Call this many times a second. Throws DeviceLost.
  void check();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace earflow
