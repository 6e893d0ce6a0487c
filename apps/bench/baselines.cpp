#include "baselines.hpp"

#include <cmath>
#include <complex>
#include <numbers>

namespace earflow::bench {

using std::numbers::pi;
using std::numbers::sqrt2;

ScalarGammatone::ScalarGammatone(std::span<const double> centres_hz, double rate) {
  for (const double hz : centres_hz) {
    const double r = std::exp(-2 * pi * 1.019 * (24.7 + hz / 9.26449) / rate);
    const double theta = 2 * pi * hz / rate;
    const auto section = [&](double s) {
      const double b1 = -r * (std::cos(theta) + s * std::sin(theta));
      const double a1 = -2 * r * std::cos(theta);
      const std::complex<double> z = std::polar(1.0, -theta);
      const double gain = std::abs((1.0 + (a1 + r * r * z) * z) / (1.0 + b1 * z));
      return Biquad{static_cast<float>(gain), static_cast<float>(gain * b1), static_cast<float>(a1),
                    static_cast<float>(r * r)};
    };
    bands_.push_back(
        {section(sqrt2 + 1), section(-sqrt2 - 1), section(sqrt2 - 1), section(1 - sqrt2)});
  }
}

void ScalarGammatone::run(std::span<const float> input, float* output) {
  for (std::array<Biquad, 4>& band : bands_) {
    std::array<Biquad, 4> sections = band;  // A local copy stays in registers.
    for (float x : input) {
      for (Biquad& s : sections) {
        const float y = s.b0 * x + s.z1;
        s.z1 = s.b1 * x + s.z2 - s.a1 * y;
        s.z2 = -s.a2 * y;
        x = y;
      }
      *output++ = x;
    }
    band = sections;
  }
}

}  // namespace earflow::bench
