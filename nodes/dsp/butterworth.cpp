#include "dsp/butterworth.hpp"

#include <cmath>
#include <numbers>

#include "base/fft.hpp"

namespace earflow::dsp {
namespace {

using std::numbers::pi;

/// With s = (z - 1) / (z + 1), an angle of w radians a frame is at s = j tan(w / 2).
Complex to_z(Complex s) { return (1.0 + s) / (1.0 - s); }

/// Two analogue poles, which are conjugate or both real, behind the given zeros.
Biquad with_poles(Biquad zeros, Complex first, Complex second) {
  zeros.a1 = -(to_z(first) + to_z(second)).real();
  zeros.a2 = (to_z(first) * to_z(second)).real();
  return zeros;
}

/// What one pole of the prototype, with its conjugate unless it is real, becomes in a low-pass or a
/// high-pass. (On the unit circle, turning s into 1 / s only swaps the two.)
Biquad edge_section(bool is_high, Complex pole, bool is_real, double edge) {
  const double sign = is_high ? -1 : 1;
  if (is_real) return {1, sign, 0, -to_z(-edge).real(), 0};
  return with_poles({1, 2 * sign, 1}, edge * pole, edge * std::conj(pole));
}

/// The same for a band, in which each pole becomes two.
void add_band_sections(bool stops, Complex pole, bool is_real, double low, double high,
                       std::vector<Biquad>& sections) {
  const Complex middle = pole * (high - low) / 2.0;
  const Complex spread = std::sqrt(middle * middle - low * high);
  const Biquad zeros =
      stops ? Biquad{1, 2 * (low * high - 1) / (low * high + 1), 1} : Biquad{1, 0, -1};
  if (is_real) return sections.push_back(with_poles(zeros, middle + spread, middle - spread));
  for (const Complex& s : {middle + spread, middle - spread})
    sections.push_back(with_poles(zeros, s, std::conj(s)));
}

}  // namespace

std::vector<Biquad> butterworth(Pass pass, int order, std::span<const double> edges_hz,
                                double rate) {
  const double low = std::tan(pi * edges_hz.front() / rate);
  const double high = std::tan(pi * edges_hz.back() / rate);
  std::vector<Biquad> sections;
  // From the most damped pole on, so that no section's resonance stands before them all.
  for (int k = (order - 1) / 2; k >= 0; --k) {
    const bool is_real = 2 * k + 1 == order;
    const Complex pole = is_real ? -1 : std::polar(1.0, pi / 2 + pi * (2 * k + 1) / (2 * order));
    if (pass == Pass::lowpass || pass == Pass::highpass) {
      sections.push_back(edge_section(pass == Pass::highpass, pole, is_real, low));
    } else {
      add_band_sections(pass == Pass::bandstop, pole, is_real, low, high, sections);
    }
  }

  const double passed = pass == Pass::highpass   ? pi
                        : pass == Pass::bandpass ? 2 * std::atan(std::sqrt(low * high))
                                                 : 0;
  for (Biquad& section : sections) section.scale(1 / std::abs(response_of({&section, 1}, passed)));
  return sections;
}

}  // namespace earflow::dsp
