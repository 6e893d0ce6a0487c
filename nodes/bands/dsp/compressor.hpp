#pragma once

#include <span>

#include "dsp/band_values.hpp"

namespace earflow::dsp {

/// The feed-forward compressor of Giannoulis, Massberg and Reiss (2012), on each band apart. How
/// far each sample would have to be turned down is smoothed in dB.
struct Compressor {
  static constexpr std::size_t cached_samples = 2048;  ///< What one pass works on.

  explicit Compressor(std::size_t band_count);
  /// `key` is the signal whose level it follows, with the same shape. It may be the input.
  void run(std::span<const float> input, const float* key, float* output);

  std::size_t bands;
  BandValues<float> threshold_db;
  BandValues<float> slope;  ///< 1 - 1 / ratio
  BandValues<float> knee_db;
  BandValues<float> attack;  ///< See smoothing_share.
  BandValues<float> release;
  BandValues<float> makeup_db;
  Aligned<float> reduction_db;
  Aligned<float> carry;
  Aligned<float> gains;  ///< For some whole frames.
};

}  // namespace earflow::dsp
