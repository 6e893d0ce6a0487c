// The pieces of a windowed low-pass.
#pragma once

#include <cmath>
#include <numbers>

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

}  // namespace earflow::dsp
