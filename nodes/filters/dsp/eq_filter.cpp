#include "filters/dsp/eq_filter.hpp"

#include <cmath>
#include <numbers>

namespace earflow::dsp {

double EqFilter::centre_hz() const {
  if (!at_corner) return hz;
  const double a = std::pow(10, gain_db / 40);
  const double inverse_slope =
      measure == Width::slope ? 1 / width : (1 / (width * width) - 2) / (a + 1 / a) + 1;
  const double factor = std::pow(10, std::abs(gain_db) / 80 * inverse_slope);
  return type == Type::low_shelf ? hz * factor : hz / factor;
}

Biquad EqFilter::design(double rate) const {
  const double a = std::pow(10, gain_db / 40);
  if (type == Type::gain) return {a * a};
  const double w = 2 * std::numbers::pi * centre_hz() / rate;
  const double c = std::cos(w);
  const double inverse_q = measure == Width::q ? 1 / width
                           : measure == Width::octaves
                               ? 2 * std::sinh(std::numbers::ln2 / 2 * width * w / std::sin(w))
                               : std::sqrt((a + 1 / a) * (1 / width - 1) + 2);
  const double alpha = std::sin(w) / 2 * inverse_q;

  const auto over = [](double b0, double b1, double b2, double a0, double a1, double a2) {
    return Biquad{b0 / a0, b1 / a0, b2 / a0, a1 / a0, a2 / a0};
  };
  const auto resonant = [&](double b0, double b1, double b2) {
    return over(b0, b1, b2, 1 + alpha, -2 * c, 1 - alpha);
  };
  // A high shelf is a low one with z turned into -z.
  const auto shelf = [&](double sign) {
    const double k = sign * c;
    const double edge = 2 * std::sqrt(a) * alpha;
    return over(a * (a + 1 - (a - 1) * k + edge), sign * 2 * a * (a - 1 - (a + 1) * k),
                a * (a + 1 - (a - 1) * k - edge), a + 1 + (a - 1) * k + edge,
                sign * -2 * (a - 1 + (a + 1) * k), a + 1 + (a - 1) * k - edge);
  };
  switch (type) {
    case Type::low_shelf: return shelf(1);
    case Type::high_shelf: return shelf(-1);
    case Type::low_pass: return resonant((1 - c) / 2, 1 - c, (1 - c) / 2);
    case Type::high_pass: return resonant((1 + c) / 2, -1 - c, (1 + c) / 2);
    case Type::band_pass: return resonant(alpha, 0, -alpha);
    case Type::notch: return resonant(1, -2 * c, 1);
    case Type::all_pass: return resonant(1 - alpha, -2 * c, 1 + alpha);
    default:
      return over(1 + alpha * a, -2 * c, 1 - alpha * a, 1 + alpha / a, -2 * c, 1 - alpha / a);
  }
}

}  // namespace earflow::dsp
