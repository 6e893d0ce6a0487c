#pragma once

#include <array>
#include <span>

#include "dsp/biquad.hpp"

namespace earflow::dsp {

/// Filters two channels by three biquads, and sums the squares of each. They go in pairs, since two
/// channels in one vector take no longer than one.
struct FilteredEnergy {
  using Pair = std::array<double, 2>;

  /// Both are equally long.
  void add(std::span<const float> first, std::span<const float> second);

  std::array<Biquad, 3> sections;
  Pair energies{};
  std::array<Pair, 3> z1{}, z2{};
};

}  // namespace earflow::dsp
