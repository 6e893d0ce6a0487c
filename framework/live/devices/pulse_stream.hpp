#pragma once

#include <memory>
#include <thread>
#include <vector>

#include "live/devices/block_stream.hpp"
#include "live/devices/device.hpp"

struct pa_simple;

namespace earflow {

/// Opens a PulseAudio device by its id. RtAudio knows only descriptions, which two may share.
class PulseStream final : public BlockStream {
 public:
  PulseStream(const StreamRequest& request, bool is_input, AudioCallback callback);
  ~PulseStream() override;

  void start() override;

 private:
  bool exchange_block();

  bool is_input_;
  std::vector<float> block_;
  std::unique_ptr<pa_simple, void (*)(pa_simple*)> connection_;
  std::atomic<bool> is_closing_ = false;
  std::thread thread_;
};

}  // namespace earflow
