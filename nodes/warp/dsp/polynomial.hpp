#pragma once

#include "base/fft.hpp"

namespace earflow::dsp {

/// The sum of coefficients[k] * z^k.
template <class Coefficients>
Complex polynomial_at(const Coefficients& coefficients, Complex z) {
  Complex sum = 0;
  for (auto c = coefficients.rbegin(); c != coefficients.rend(); ++c) sum = sum * z + *c;
  return sum;
}

}  // namespace earflow::dsp
