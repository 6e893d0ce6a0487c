#pragma once

#include <array>
#include <span>

#include "dsp/biquad.hpp"

namespace earflow::dsp {

/// The sums of the squares of two channels behind three biquads. A recursion takes as long for one
/// channel as for two in one vector.
struct FilteredEnergy {
  using Pair = std::array<double, 2>;

  /// Both are equally long.
  void add(std::span<const float> first, std::span<const float> second);

  std::array<Biquad, 3> sections;
  Pair energies{};
  std::array<Pair, 3> z1{}, z2{};
};

}  // namespace earflow::dsp
