#pragma once

#include <algorithm>
#include <complex>
#include <span>
#include <vector>

namespace earflow::dsp {

/// (b0 + b1 z^-1 + b2 z^-2) / (1 + a1 z^-1 + a2 z^-2)
struct Biquad {
  double b0 = 1, b1 = 0, b2 = 0;
  double a1 = 0, a2 = 0;

  void scale(double gain) {
    b0 *= gain;
    b1 *= gain;
    b2 *= gain;
  }

  /// Of the pole that is further from 0. The section is stable if that is below 1.
  double pole_radius() const {
    const std::complex<double> spread = std::sqrt(std::complex<double>(a1 * a1 - 4 * a2));
    return std::max(std::abs(spread - a1), std::abs(spread + a1)) / 2;
  }
};

/// Of the sections in a row, at `omega` radians per sample.
inline std::complex<double> response_of(std::span<const Biquad> sections, double omega) {
  const std::complex<double> q = std::polar(1.0, -omega);
  std::complex<double> numerator = 1;
  std::complex<double> denominator = 1;
  for (const Biquad& s : sections) {
    numerator *= s.b0 + (s.b1 + s.b2 * q) * q;
    denominator *= 1.0 + (s.a1 + s.a2 * q) * q;
  }
  return numerator / denominator;
}

/// Appends six numbers for each section, as SciPy's `sos` has them.
inline void append_sos(std::span<const Biquad> sections, std::vector<double>& sos) {
  for (const Biquad& s : sections) sos.insert(sos.end(), {s.b0, s.b1, s.b2, 1, s.a1, s.a2});
}

}  // namespace earflow::dsp
