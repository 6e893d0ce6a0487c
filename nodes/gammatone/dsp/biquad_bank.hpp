#pragma once

#include <array>
#include <span>
#include <vector>

#include "dsp/biquad.hpp"
#include "dsp/lanes.hpp"

namespace earflow::dsp {

using FourBiquads = std::array<Biquad, 4>;

/// Bands of four biquads whose b2 is 0, all fed by one signal. Runs in double precision, with the
/// bands across vector lanes.
struct BiquadBank {
  explicit BiquadBank(std::span<const FourBiquads> cascades);
  void run(std::span<const float> input, Columns output);

  struct Section {
    std::vector<double> b0, b1, a1, a2, z1, z2;
  };
  std::size_t bands;
  std::array<Section, 4> sections;
};

}  // namespace earflow::dsp
