#pragma once

#include <array>
#include <span>

#include "dsp/lanes.hpp"

namespace earflow::dsp {

/// The five adaptation loops of Dau, Kollmeier and Kohlrausch (1997). Each divides its input by its
/// own smoothed output, and so takes the square root of what is steady.
struct Adaptation {
  /// A `limit` above 1 bounds each loop's overshoot, by Münkner's rule.
  Adaptation(std::size_t band_count, double rate, double limit);
  void run(std::span<const float> input, float* output);

  static constexpr std::size_t loop_count = 5;
  static constexpr float floor = 1e-5F;  ///< The threshold of hearing, 100 dB below 1.

  struct Loop {
    float share;      ///< See smoothing_share.
    float rest;       ///< Its output in silence.
    float overshoot;  ///< The most by which it may exceed 1.
    float steepness;  ///< 2 log2(e) / overshoot
    float share_of_overshoot;
    Aligned<float> state;
    Aligned<float> carry;
  };
  std::size_t bands;
  bool limited;
  std::array<Loop, loop_count> loops;
};

}  // namespace earflow::dsp
