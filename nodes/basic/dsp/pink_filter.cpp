#include "basic/dsp/pink_filter.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "dsp/butterworth.hpp"

namespace earflow::dsp {
namespace {

/// The mean of the squared magnitude, in even steps of log frequency.
double power_gain(std::span<const Biquad> sections) {
  constexpr int steps = 2000;
  constexpr double step = 0.01;  // All of them lead from the Nyquist frequency to under 1 mHz.
  double sum = 0;
  for (int i = 0; i < steps; ++i) {
    const double share = std::exp(-step * (i + 0.5));
    sum += std::norm(response_of(sections, std::numbers::pi * share)) * share * step;
  }
  return sum;
}

}  // namespace

/// Over u = 2 sin(omega / 2), a real root bends the magnitude at one corner, as an analogue one
/// does over omega. So poles and zeros in turn, evenly spaced in log u, give a power of 1 / u.
std::vector<Biquad> pink_filter(double rate) {
  constexpr double lowest_corner_hz = 4;
  constexpr double highest_corner = 30;  // Far enough beyond u = 2 not to be missed.
  constexpr double spacing = 1.8;        // From a pole to its zero, and on to the next pole.
  // Fitted to the ratio of 1 / omega to 1 / u, which reaches -2 dB at the Nyquist frequency.
  constexpr Biquad from_u_to_omega{.b1 = 0.3195, .a1 = 0.2339};
  const auto root = [](double u) { return 1 + u * u / 2 - u * std::sqrt(1 + u * u / 4); };

  std::vector<Biquad> sections{from_u_to_omega};
  double corner = 2 * std::numbers::pi * lowest_corner_hz / rate;
  while (corner < highest_corner) {
    sections.push_back({.b1 = -root(corner * spacing), .a1 = -root(corner)});
    corner *= spacing * spacing;
  }
  // Otherwise a quarter of the power would be infrasound, and a short burst would have an offset.
  constexpr std::array cut_off_hz{12.5};
  for (const Biquad& section : butterworth(Pass::highpass, 6, cut_off_hz, rate))
    sections.push_back(section);
  sections[0].scale(1 / std::sqrt(power_gain(sections)));
  return sections;
}

}  // namespace earflow::dsp
