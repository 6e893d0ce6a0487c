#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "dsp/biquad.hpp"
#include "dsp/lanes.hpp"

namespace earflow::dsp {

/// The same biquads in a row on each band. In double precision: at 48 kHz, a float low-pass of a
/// few Hz is wrong by as much as it lets through.
struct BandFilter {
  BandFilter() = default;
  BandFilter(std::vector<Biquad> biquads, std::size_t band_count);

  std::uint64_t ring_frames(double most) const { return dsp::ring_frames(sections, most); }
  void run(std::span<const float> input, float* output);

  std::vector<Biquad> sections;
  std::size_t bands = 0;
  Aligned<double> state;  ///< For each vector of bands: two vectors for each section.
};

}  // namespace earflow::dsp
