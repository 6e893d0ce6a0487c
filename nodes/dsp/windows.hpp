// Windows, and the sinc that they cut off.
#pragma once

#include <cmath>
#include <numbers>
#include <vector>

namespace earflow::dsp {

inline double sinc(double x) {
  return x == 0 ? 1 : std::sin(std::numbers::pi * x) / (std::numbers::pi * x);
}

/// The modified Bessel function of order 0, by its series.
inline double bessel_i0(double x) {
  double sum = 1;
  double term = 1;
  for (double k = 1; term > 1e-17 * sum; ++k) sum += term *= x * x / (4 * k * k);
  return sum;
}

/// Kaiser's window, from `place` -1 to 1. It is 1 in the middle.
inline double kaiser(double place, double beta) {
  return bessel_i0(beta * std::sqrt(1 - place * place)) / bessel_i0(beta);
}

inline constexpr double hann_ends = 0;
inline constexpr double hamming_ends = 0.08;

/// A symmetric raised cosine of at least 2 points, which is 1 in the middle and `ends` at both
/// ends.
inline std::vector<double> cosine_window(std::size_t size, double ends) {
  std::vector<double> window(size);
  for (std::size_t i = 0; i < size; ++i) {
    const double rise =
        std::sin(std::numbers::pi * static_cast<double>(i) / static_cast<double>(size - 1));
    window[i] = ends + (1 - ends) * rise * rise;
  }
  return window;
}

}  // namespace earflow::dsp
