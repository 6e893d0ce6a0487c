#pragma once

#include <algorithm>
#include <complex>
#include <cstdint>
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

/// Until the sections in a row have died away by 120 dB, but at most `most`.
inline std::uint64_t ring_frames(std::span<const Biquad> sections, double most) {
  double radius = 0;
  for (const Biquad& section : sections) radius = std::max(radius, section.pole_radius());
  const double frames = radius < 1 ? std::log(1e-6) / std::log(radius) : most;
  return 2 * sections.size() + static_cast<std::uint64_t>(std::min(frames, most));
}

/// Appends six numbers for each section, as SciPy's `sos` has them.
inline void append_sos(std::span<const Biquad> sections, std::vector<double>& sos) {
  for (const Biquad& s : sections) sos.insert(sos.end(), {s.b0, s.b1, s.b2, 1, s.a1, s.a2});
}

}  // namespace earflow::dsp
