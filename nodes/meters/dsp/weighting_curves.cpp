#include "meters/dsp/weighting_curves.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numbers>

#include "base/fft.hpp"
#include "dsp/linear_algebra.hpp"

namespace earflow::dsp {
namespace {

using std::numbers::pi;

/// The poles of IEC 61672-1, Annex E, in Hz. The outer two are double, and make the C curve.
constexpr double lowest_pole = 20.598997, second_pole = 107.65265, third_pole = 737.86223,
                 highest_pole = 12194.217;

/// BS.1770 gives its high-pass and its shelf for this rate alone.
constexpr double k_rate = 48000;
constexpr std::array k_sections{Biquad{1, -2, 1, -1.99004745483398, 0.99007225036621},
                                Biquad{1.53512485958697, -2.69169618940638, 1.19839281085285,
                                       -1.69065929318241, 0.73248077421585}};

double analogue_gain(Curve curve, double hz) {
  const auto high_pass = [&](double pole) { return hz / std::hypot(hz, pole); };
  const double c = std::pow(high_pass(lowest_pole) / std::hypot(1, hz / highest_pole), 2);
  return curve == Curve::c ? c : c * high_pass(second_pole) * high_pass(third_pole);
}

double wanted_gain(Curve curve, double hz) {
  if (curve != Curve::k) return analogue_gain(curve, hz) / analogue_gain(curve, 1000);
  return std::abs(response_of(k_sections, 2 * pi * std::min(hz / k_rate, 0.5)));
}

/// The curve's poles, and its zeros at 0 Hz: two in each section but the last, which has none.
std::vector<Biquad> known_part(Curve curve, double rate) {
  const auto section = [](bool has_zeros, Complex first, Complex second) {
    return Biquad{1, has_zeros ? -2.0 : 0, has_zeros ? 1.0 : 0, -(first + second).real(),
                  (first * second).real()};
  };
  const auto at = [&](double hz) { return Complex(std::exp(-2 * pi * hz / rate)); };
  if (curve != Curve::k) {
    std::vector sections{section(true, at(lowest_pole), at(lowest_pole))};
    if (curve == Curve::a) sections.push_back(section(true, at(second_pole), at(third_pole)));
    sections.push_back(section(false, at(highest_pole), at(highest_pole)));
    return sections;
  }
  std::vector<Biquad> sections;
  for (const Biquad& given : k_sections) {
    const Complex spread = std::sqrt(Complex(given.a1 * given.a1 - 4 * given.a2));
    const auto moved = [&](Complex twice) { return std::pow(twice / 2.0, k_rate / rate); };
    sections.push_back(
        section(sections.empty(), moved(spread - given.a1), moved(-spread - given.a1)));
  }
  return sections;
}

/// Two sections without poles, of minimum phase, whose gain is in proportion to `gain(omega)`.
///
/// Their power is a polynomial in u = sin^2(omega / 2). It is fitted by least squares of the
/// relative error, and each of its roots gives a zero.
std::array<Biquad, 2> fitted_zeros(const std::function<double(double)>& gain) {
  constexpr std::size_t order = 4;
  constexpr std::size_t points = 200;
  constexpr double lowest_omega = 1e-4;
  // No filter has the kink that a curve has where it is mirrored at the Nyquist frequency.
  constexpr double fitted_omega = 0.87 * pi;
  constexpr double weight_above = 0.02;

  Matrix terms(2 * points, order + 1);
  std::vector<double> ones(terms.rows);
  for (std::size_t row = 0; row < terms.rows; ++row) {
    const double share = static_cast<double>(row % points + 1) / points;
    const double omega = pi * (row < points ? share : std::pow(lowest_omega, share));
    ones[row] = omega <= fitted_omega ? 1 : weight_above;
    const double scale = ones[row] / std::pow(gain(omega) / gain(1), 2);
    for (std::size_t k = 0; k <= order; ++k)
      terms(row, k) = scale * std::pow(std::sin(omega / 2), 2 * static_cast<double>(k));
  }
  // With the lowest power first, these are the roots in 1 / u, which stay finite.
  std::vector<Complex> zeros = roots(least_squares(terms, ones));
  for (Complex& zero : zeros) {
    const Complex root = std::sqrt(1.0 - zero);
    zero = (root - 1.0) / (root + 1.0);
  }
  std::ranges::stable_sort(zeros, {}, [](Complex zero) { return std::abs(zero.imag()); });
  const auto pair = [&](std::size_t i) {
    return Biquad{1, -(zeros[i] + zeros[i + 1]).real(), (zeros[i] * zeros[i + 1]).real()};
  };
  return {pair(0), pair(2)};
}

}  // namespace

std::vector<Biquad> weighting_filter(Curve curve, double rate) {
  if (curve == Curve::k && rate == k_rate) return {k_sections[0], k_sections[1], {}};
  std::vector<Biquad> sections = known_part(curve, rate);
  const auto missing_gain = [&](double omega) {
    return wanted_gain(curve, omega / (2 * pi) * rate) / std::abs(response_of(sections, omega));
  };
  const auto [first, second] = fitted_zeros(missing_gain);
  sections.back() = {first.b0, first.b1, first.b2, sections.back().a1, sections.back().a2};
  sections.push_back(second);
  sections.back().scale(missing_gain(2 * pi * std::min(1000 / rate, 0.25)));
  return sections;
}

}  // namespace earflow::dsp
