#include "warp/dsp/warping.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace earflow::dsp {

double bark_lambda(double rate) {
  return 1.0674 * std::sqrt(2 / std::numbers::pi * std::atan(0.06583 * rate / 1000)) - 0.1916;
}

double erb_lambda(double rate) {
  return 0.7446 * std::sqrt(2 / std::numbers::pi * std::atan(0.1418 * rate / 1000)) + 0.03237;
}

double centring_lambda(double hz, double rate) {
  return std::tan(std::numbers::pi * (0.25 - hz / rate));
}

double warped_frequency(double omega, double lambda) {
  return omega + 2 * std::atan2(lambda * std::sin(omega), 1 - lambda * std::cos(omega));
}

std::vector<double> warp_response(std::span<const double> response, double lambda,
                                  std::size_t length) {
  // The all-passes speed no frequency up by more than `stretch`. So samples past `reach` add
  // nothing to the first `length` taps, and are skipped.
  const double stretch = (1 + std::abs(lambda)) / (1 - std::abs(lambda));
  const double reach = std::min(static_cast<double>(length + 100) * stretch * 1.5,
                                static_cast<double>(response.size()));
  std::vector<double> warped(length);
  for (auto k = static_cast<std::size_t>(reach); k-- > 0;) {  // Horner's rule, in all-passes.
    double state = 0;
    for (double& x : warped) {
      const double y = lambda * x + state;
      state = x - lambda * y;
      x = y;
    }
    warped[0] += response[k];
  }
  return warped;
}

Biquad unwarp(const Biquad& section, double lambda) {
  const bool first_order = section.b2 == 0 && section.a2 == 0;
  const auto substitute = [&](double c0, double c1, double c2) -> std::array<double, 3> {
    if (first_order) return {c0 - lambda * c1, c1 - lambda * c0, 0};
    return {c0 - lambda * c1 + lambda * lambda * c2,
            (1 + lambda * lambda) * c1 - 2 * lambda * (c0 + c2),
            lambda * lambda * c0 - lambda * c1 + c2};
  };
  const std::array<double, 3> b = substitute(section.b0, section.b1, section.b2);
  const std::array<double, 3> a = substitute(1, section.a1, section.a2);
  return {b[0] / a[0], b[1] / a[0], b[2] / a[0], a[1] / a[0], a[2] / a[0]};
}

}  // namespace earflow::dsp
