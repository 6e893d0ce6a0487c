#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "dsp/lanes.hpp"

namespace earflow::dsp {

/// Delays a stream by a fixed number of samples.
class DelayLine {
 public:
  explicit DelayLine(std::size_t samples = 0) : ring_(samples) {}

  bool empty() const { return ring_.empty(); }

  /// In place.
  void run(std::span<float> samples) {
    while (!ring_.empty() && !samples.empty()) {
      const std::size_t count = std::min(samples.size(), ring_.size() - position_);
      std::swap_ranges(samples.data(), samples.data() + count, ring_.data() + position_);
      position_ = (position_ + count) % ring_.size();
      samples = samples.subspan(count);
    }
  }

  /// In place, on one band of a matrix.
  void run(Columns band, std::size_t frames) {
    for (std::size_t frame = 0; frame < frames && !ring_.empty(); ++frame) {
      std::swap(*band.from_frame(frame).data, ring_[position_]);
      if (++position_ == ring_.size()) position_ = 0;
    }
  }

 private:
  std::vector<float> ring_;
  std::size_t position_ = 0;
};

}  // namespace earflow::dsp
