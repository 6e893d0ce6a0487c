// All that differs between RtAudio 5.2 and 6.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "live/devices/device.hpp"

class RtAudio;

namespace earflow {

bool rt_audio_has(const std::string& api);
std::vector<DeviceInfo> rt_audio_devices(const std::string& api);

/// Whether RtAudio has reported an error on this thread since the last call.
bool rt_audio_complained();

/// One open stream of interleaved floats. Closing it hangs if its server does.
class RtStream {
 public:
  /// Left to itself, PulseAudio buffers 170 ms.
  static constexpr unsigned output_blocks = 4;

  using Callback = int(void* output, void* input, unsigned frames, double time, unsigned status,
                       void* user);

  RtStream(const StreamRequest& request, Callback* callback, void* user);
  RtStream(const RtStream&) = delete;
  RtStream& operator=(const RtStream&) = delete;
  ~RtStream();

  std::uint32_t block_frames() const { return block_frames_; }
  void start();

 private:
  std::unique_ptr<RtAudio> audio_;
  unsigned block_frames_;
};

}  // namespace earflow
