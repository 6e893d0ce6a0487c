#include "dsp/scales.hpp"

#include <cmath>
#include <numeric>

namespace earflow::dsp {
namespace {

constexpr double ear_q = 9.26449;
constexpr double narrowest_erb_hz = 24.7;

double position_on(Scale scale, double hz) {
  switch (scale) {
    case Scale::erb: return std::log(hz + ear_q * narrowest_erb_hz);
    case Scale::bark: return bark(hz);
    case Scale::log: return std::log(hz);
    case Scale::greenwood: return std::log(hz / 165.4 + 0.88);
    default: return hz;
  }
}

/// Every scale rises, and Bark has no inverse in closed form, so bisection serves them all.
double frequency_at(Scale scale, double position, double low_hz, double high_hz) {
  for (int step = 0; step < 80; ++step) {
    const double middle = std::midpoint(low_hz, high_hz);
    (position_on(scale, middle) < position ? low_hz : high_hz) = middle;
  }
  return high_hz;
}

}  // namespace

double erb_hz(ErbFormula formula, double hz) {
  switch (formula) {
    case ErbFormula::moore_glasberg_1983: return (6.23e-6 * hz + 0.09339) * hz + 28.52;
    case ErbFormula::wang_brown_2008: return 24.673 * (0.004368 * hz + 1);
    default: return narrowest_erb_hz + hz / ear_q;
  }
}

double bark(double hz) {
  return 13 * std::atan(0.00076 * hz) + 3.5 * std::atan((hz / 7500) * (hz / 7500));
}

double greenwood_hz(double place) { return 165.4 * (std::pow(10, 2.1 * place) - 1); }

double greenwood_place(double hz) { return std::log10(hz / 165.4 + 1) / 2.1; }

std::vector<double> spaced(Scale scale, double low_hz, double high_hz, std::size_t count) {
  const double low = position_on(scale, low_hz);
  const double high = position_on(scale, high_hz);
  std::vector<double> frequencies(count, high_hz);
  frequencies.front() = low_hz;
  for (std::size_t i = 1; i + 1 < count; ++i) {
    const double share = static_cast<double>(i) / static_cast<double>(count - 1);
    frequencies[i] = frequency_at(scale, std::lerp(low, high, share), low_hz, high_hz);
  }
  return frequencies;
}

}  // namespace earflow::dsp
