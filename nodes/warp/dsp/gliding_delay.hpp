#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <vector>

namespace earflow::dsp {

/// A delay that may differ for each sample. At whole frames it is exact.
class GlidingDelay {
 public:
  explicit GlidingDelay(std::size_t longest = 0) : ring_(std::bit_ceil(longest + points)) {}

  double longest() const { return static_cast<double>(ring_.size() - points); }
  void push(float sample) { ring_[++newest_ & (ring_.size() - 1)] = sample; }
  float whole(std::size_t frames) const { return ring_[(newest_ - frames) & (ring_.size() - 1)]; }

  /// By Lagrange's cubic through the four nearest samples that have already come.
  float between(double frames) const {
    const auto first = static_cast<std::size_t>(std::max(frames - 1, 0.0));
    const double x = frames - static_cast<double>(first);
    return static_cast<float>(
        (x * (x - 1) * ((x - 2) * whole(first + 3) - 3 * (x - 3) * whole(first + 2)) +
         (x - 2) * (x - 3) * (3 * x * whole(first + 1) - (x - 1) * whole(first))) /
        6);
  }

 private:
  static constexpr std::size_t points = 4;
  std::vector<float> ring_;
  std::size_t newest_ = 0;
};

}  // namespace earflow::dsp
