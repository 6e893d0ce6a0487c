#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <vector>

#include "base/ring.hpp"
#include "system/helper_thread.hpp"

namespace earflow {

/// Lets another thread do the audio callback's work, a fixed number of frames later. The callback
/// trades samples with it through rings and never waits.
class Bridge {
 public:
  struct Shape {
    std::size_t input_channels;
    std::size_t output_channels;
    std::uint32_t block_frames;
    std::size_t latency;
  };
  using Work = std::function<void(const float* input, float* output, std::uint32_t frames)>;

  Bridge(const Shape& shape, Work work);
  ~Bridge() { stopping_ = true; }

  /// On the audio thread. What is not ready in time is silent, and is dropped when it comes.
  void exchange(const float* input, float* output, std::uint32_t frames);
  std::uint64_t late_blocks() const { return late_blocks_; }

 private:
  void serve();

  Shape shape_;
  Work work_;
  Ring inbound_;
  Ring outbound_;
  std::atomic<std::size_t> waiting_frames_ = 0;
  std::size_t overdue_samples_ = 0;
  std::atomic<std::uint64_t> late_blocks_ = 0;
  std::atomic<bool> stopping_ = false;
  std::vector<float> input_, output_;  // The block that the helper works on.
  HelperThread helper_;
};

}  // namespace earflow
