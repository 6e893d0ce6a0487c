// ALSA's devices, through RtAudio 5.2 or 6.
#pragma once

#include <RtAudio.h>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "live/devices/block_stream.hpp"
#include "live/devices/device.hpp"

namespace earflow {

bool rt_audio_has(const std::string& api);
std::vector<DeviceInfo> rt_audio_devices(const std::string& api);

class RtStream final : public BlockStream {
 public:
  RtStream(const StreamRequest& request, bool is_input, AudioCallback callback);
  ~RtStream() override;

  std::uint32_t block_frames() const override { return block_frames_; }
  void start() override;

 private:
  bool goes_on(unsigned status);

  AudioCallback callback_;
  unsigned output_channels_;
  double block_seconds_;
  double last_complaint_ = 0;
  int failures_in_a_row_ = 0;
  unsigned block_frames_;
  std::unique_ptr<RtAudio> audio_;
};

}  // namespace earflow
