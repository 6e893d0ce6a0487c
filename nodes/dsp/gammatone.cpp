#include "dsp/gammatone.hpp"

#include <cmath>
#include <numbers>

namespace earflow::dsp {

using std::numbers::pi;

double default_bandwidth(int order) {
  const double own_erb =
      pi * std::tgamma(2 * order - 1) / (std::pow(4, order - 1) * std::pow(std::tgamma(order), 2));
  return std::round(1000 / own_erb) / 1000;
}

PoleCascade holdsworth(const Gammatone& filter) {
  const double theta = 2 * pi * filter.centre_hz / filter.rate;
  const std::complex<double> pole =
      std::polar(std::exp(-2 * pi * filter.decay_hz / filter.rate), theta);
  const auto response = [&](double omega) {
    return std::pow(1.0 - pole * std::polar(1.0, -omega), -filter.order);
  };
  // Taking the real part adds the image from -fc.
  return {pole, 2 / std::abs(response(theta) + std::conj(response(-theta)))};
}

std::uint64_t ring_frames(const Gammatone& filter) {
  // With u = 2 pi b t and m = n - 1, the envelope over its peak is (u / m)^m exp(m - u).
  const double m = filter.order - 1;
  const double fall = std::log(1e6);
  double u = m + fall;
  for (int step = 0; step < 20 && m > 0; ++step) u = m + fall + m * std::log(u / m);
  return static_cast<std::uint64_t>(std::ceil(u * filter.rate / (2 * pi * filter.decay_hz)));
}

}  // namespace earflow::dsp
