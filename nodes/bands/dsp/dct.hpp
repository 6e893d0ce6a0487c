#pragma once

#include <span>

#include "dsp/lanes.hpp"

namespace earflow::dsp {

/// The first coefficients of the orthonormal DCT-II across each frame's bands.
struct Dct {
  Dct(std::size_t band_count, std::size_t coefficient_count);
  void run(std::span<const float> input, float* output) const;

  std::size_t bands;
  std::size_t coefficients;
  Aligned<double> basis;  ///< Bands x padded(coefficients).
};

}  // namespace earflow::dsp
