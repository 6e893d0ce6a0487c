// What the kernels' plain side needs to know about vectors.
#pragma once

#include <cstddef>

namespace earflow::dsp {

/// No instruction set has more lanes. Arrays that kernels load from are padded to this.
inline constexpr std::size_t most_lanes = 16;

inline constexpr std::size_t padded(std::size_t count) {
  return (count + most_lanes - 1) / most_lanes * most_lanes;
}

/// Some neighbouring bands of a matrix of frames by bands.
struct Columns {
  float* data;
  std::size_t stride;  ///< Bands in the whole matrix.

  Columns from_band(std::size_t band) const { return {data + band, stride}; }
  Columns from_frame(std::size_t frame) const { return {data + frame * stride, stride}; }
};

}  // namespace earflow::dsp
