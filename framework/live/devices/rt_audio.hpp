// ALSA's devices, through RtAudio 5.2 or 6.
#pragma once

#include <RtAudio.h>

#include <memory>
#include <vector>

#include "live/devices/block_stream.hpp"
#include "live/devices/device.hpp"

namespace earflow {

/// Whether RtAudio was built with ALSA.
bool has_alsa();
std::vector<DeviceInfo> alsa_devices();

class RtStream final : public BlockStream {
 public:
  RtStream(const StreamRequest& request, bool is_input, AudioCallback callback);
  ~RtStream() override;

  void start() override;

 private:
  bool goes_on(unsigned status);

  unsigned output_channels_;
  double block_seconds_;
  double last_complaint_ = 0;
  int failures_in_a_row_ = 0;
  std::unique_ptr<RtAudio> audio_;
};

}  // namespace earflow
