#pragma once

#include <algorithm>
#include <span>
#include <vector>

namespace earflow::dsp {

/// Delays a stream by a fixed number of samples.
class DelayLine {
 public:
  explicit DelayLine(std::size_t samples = 0) : ring_(samples) {}

  /// In place.
  void run(std::span<float> samples) {
    while (!ring_.empty() && !samples.empty()) {
      const std::size_t count = std::min(samples.size(), ring_.size() - position_);
      std::swap_ranges(samples.data(), samples.data() + count, ring_.data() + position_);
      position_ = (position_ + count) % ring_.size();
      samples = samples.subspan(count);
    }
  }

 private:
  std::vector<float> ring_;
  std::size_t position_ = 0;
};

}  // namespace earflow::dsp
