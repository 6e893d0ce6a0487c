#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "dsp/biquad.hpp"
#include "dsp/lanes.hpp"

namespace earflow::dsp {

using Cascade = std::vector<Biquad>;

/// A row of biquads of its own for each band. Runs in double precision, with the bands across
/// vector lanes.
struct CascadeBank {
  CascadeBank() = default;
  /// The shorter ones are filled up with sections that do nothing.
  explicit CascadeBank(std::span<const Cascade> cascades);
  static double bytes(std::size_t bands, std::size_t sections);

  /// `input` has as many bands as the output, or one for all.
  void run(std::span<const float> input, std::span<float> output);

  /// Each has padded(bands) values.
  struct Section {
    Aligned<double> b0, b1, b2, a1, a2, z1, z2;
  };
  std::size_t bands = 0;
  std::vector<Section> sections;
};

}  // namespace earflow::dsp
