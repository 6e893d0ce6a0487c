// Noise as a function of its index, so that it does not depend on the blocks.
#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>

namespace earflow::dsp {

/// SplitMix64's output function.
inline std::uint64_t scramble(std::uint64_t index) {
  std::uint64_t z = (index + 1) * 0x9E3779B97F4A7C15;
  z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
  z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
  return z ^ (z >> 31);
}

/// From -1 to 1.
inline double uniform_noise(std::uint64_t index) {
  return static_cast<double>(scramble(index) >> 11) * 0x1p-52 - 1;
}

/// With an RMS of 1, by Box and Muller's method.
inline double gaussian_noise(std::uint64_t index) {
  const std::uint64_t bits = scramble(index);
  const double radius = std::sqrt(-2 * std::log(static_cast<double>((bits >> 24) + 1) * 0x1p-40));
  return radius * std::cos(2 * std::numbers::pi * static_cast<double>(bits & 0xFFFFFF) * 0x1p-24);
}

}  // namespace earflow::dsp
