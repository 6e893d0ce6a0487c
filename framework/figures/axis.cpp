#include "figures/axis.hpp"

#include <fmt/format.h>

#include <cmath>

namespace earflow {

std::vector<Tick> linear_ticks(double low, double high, int count) {
  const double least = (high - low) / count;
  if (!(least > 0)) return {{low, fmt::format("{:g}", low)}};
  const double decade = std::pow(10, std::floor(std::log10(least)));
  const double step = decade * (least <= decade       ? 1
                                : least <= 2 * decade ? 2
                                : least <= 5 * decade ? 5
                                                      : 10);
  std::vector<Tick> ticks;
  for (auto i = std::llround(std::ceil(low / step - 1e-9));
       static_cast<double>(i) <= high / step + 1e-9; ++i) {
    const double value = static_cast<double>(i) * step;
    ticks.push_back({value, fmt::format("{:g}", value)});
  }
  return ticks;
}

std::vector<Tick> frequency_ticks(double low_hz, double high_hz) {
  if (high_hz < 4 * low_hz) return linear_ticks(low_hz, high_hz, 6);
  std::vector<Tick> ticks;
  for (int power = -1; power < 6; ++power) {
    for (int digit = 1; digit < 10; ++digit) {
      const double hz = digit * std::pow(10, power);
      if (hz < 0.98 * low_hz || hz > 1.001 * high_hz) continue;
      const std::string label =
          hz < 1000 ? fmt::format("{:g}", hz) : fmt::format("{:g}k", hz / 1000);
      ticks.push_back({hz, digit == 1 || digit == 2 || digit == 5 ? label : ""});
    }
  }
  return ticks;
}

}  // namespace earflow
