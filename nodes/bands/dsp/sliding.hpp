// Statistics of the latest values of a stream, each at a constant cost on average.
#pragma once

#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

namespace earflow::dsp {

class SlidingMinimum {
 public:
  explicit SlidingMinimum(std::size_t length) : length_(length), ring_(std::bit_ceil(length + 1)) {}

  /// Takes one more value, and returns the least of the last `length`.
  float next(float value) {
    while (first_ < end_ && at(end_ - 1).value >= value) --end_;
    at(end_++) = {value, now_ + length_};
    if (at(first_).expires == now_++) ++first_;
    return at(first_).value;
  }

 private:
  struct Candidate {
    float value;
    std::uint64_t expires;
  };
  Candidate& at(std::uint64_t index) { return ring_[index & (ring_.size() - 1)]; }

  std::size_t length_;
  std::vector<Candidate> ring_;  // The values that may yet become the least, ascending.
  std::uint64_t first_ = 0;
  std::uint64_t end_ = 0;
  std::uint64_t now_ = 0;
};

/// Of gains from 0 to 1, starting from 1. They are counted in whole steps, rounded down, so the
/// running sum is exact, and gains of 1 give just 1 again after any time.
class SlidingMean {
 public:
  explicit SlidingMean(std::size_t length)
      : ring_(length, steps),
        sum_(static_cast<std::int64_t>(length) * steps),
        full_(static_cast<double>(sum_)) {}

  double next(double gain) {
    const auto newest = static_cast<std::int64_t>(gain * steps);
    sum_ += newest - std::exchange(ring_[position_], newest);
    if (++position_ == ring_.size()) position_ = 0;
    return static_cast<double>(sum_) / full_;
  }

 private:
  static constexpr std::int64_t steps = std::int64_t{1} << 36;

  std::vector<std::int64_t> ring_;
  std::int64_t sum_;
  double full_;
  std::size_t position_ = 0;
};

}  // namespace earflow::dsp
