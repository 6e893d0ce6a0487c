#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "dsp/lanes.hpp"

namespace earflow::dsp {

/// Delays a stream by a fixed number of samples.
class DelayLine {
 public:
  explicit DelayLine(std::size_t samples = 0, float silence = 0) : ring_(samples, silence) {}

  bool empty() const { return ring_.empty(); }

  /// In place.
  void run(std::span<float> samples) {
    in_stretches(samples.size(), [&](std::size_t done, std::span<float> held) {
      std::swap_ranges(held.begin(), held.end(), &samples[done]);
    });
  }

  /// In place, on one band of a matrix.
  void run(Columns band, std::size_t frames) {
    in_stretches(frames, [band](std::size_t done, std::span<float> held) {
#pragma GCC unroll 4
      for (float& sample : held) std::swap(sample, *band.from_frame(done++).data);
    });
  }

 private:
  /// Calls `trade(samples_done, part_of_the_ring)` until `count` samples are through.
  template <class Trade>
  void in_stretches(std::size_t count, Trade trade) {
    for (std::size_t done = 0; done < count && !ring_.empty();) {
      const std::size_t length = std::min(count - done, ring_.size() - position_);
      trade(done, {&ring_[position_], length});
      done += length;
      position_ += length;
      if (position_ == ring_.size()) position_ = 0;
    }
  }

  std::vector<float> ring_;
  std::size_t position_ = 0;
};

}  // namespace earflow::dsp
