// Fourier transforms in double precision, for design.
#pragma once

#include <complex>
#include <span>
#include <vector>

namespace earflow::dsp {

using Complex = std::complex<double>;

/// The spectrum of `x` padded to `size`, a power of two: all `size` bins.
std::vector<Complex> fft(std::span<const double> x, std::size_t size);

/// The real part of the inverse.
std::vector<double> inverse_fft(std::span<const Complex> spectrum);

/// The sum of coefficients[k] * z^k.
template <class Coefficients>
Complex polynomial_at(const Coefficients& coefficients, Complex z) {
  Complex sum = 0;
  for (auto c = coefficients.rbegin(); c != coefficients.rend(); ++c) sum = sum * z + *c;
  return sum;
}

}  // namespace earflow::dsp
