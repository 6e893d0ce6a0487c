#include "gammatone/dsp/gammatone.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/fft.hpp"
#include "gammatone/dsp/half_band.hpp"

namespace earflow::dsp {
namespace {

using std::numbers::pi;

double steps_per_frame(const Gammatone& band) { return band.oversampled ? 2 : 1; }
double radians_per_step(const Gammatone& band, double hz) {
  return 2 * pi * hz / (band.rate * steps_per_frame(band));
}
double decay_per_step(const Gammatone& band) { return radians_per_step(band, band.decay_hz); }

Complex pole_of(const Gammatone& band) {
  return std::polar(std::exp(-decay_per_step(band)), radians_per_step(band, band.centre_hz));
}

double cut_steps(const Gammatone& band) {
  return std::round(band.length_ms * band.rate * steps_per_frame(band) / 1000);
}

/// With u = 2 pi b t and m = n - 1, the envelope over its peak is (u / m)^m exp(m - u).
double steps_to_fall(const Gammatone& band, double db) {
  const double m = band.order - 1;
  const double fall = db / 20 * std::numbers::ln10;
  double u = m + fall;
  for (int i = 0; i < 20 && m > 0; ++i) u = m + fall + m * std::log(u / m);
  return std::ceil(u / decay_per_step(band));
}

std::size_t tap_count(const Gammatone& band) {
  return static_cast<std::size_t>(std::min(cut_steps(band), steps_to_fall(band, 200) + 1));
}

/// The sum of k^(n-1) x^k over the taps.
Complex power_sum(const Gammatone& band, Complex x) {
  Complex sum = 0;
  for (std::size_t k = tap_count(band); k-- > 0;) {
    double power = 1;
    for (int i = 1; i < band.order; ++i) power *= static_cast<double>(k);
    sum = sum * x + power;
  }
  return sum;
}

/// At the rate at which the filter runs. Taking the real part adds the image from -fc.
Complex real_response(const Gammatone& band, double omega) {
  const auto complex_response = [&](double at) {
    const Complex x = pole_of(band) * std::polar(1.0, -at);
    return band.weight *
           (band.method == Method::fir ? power_sum(band, x) : std::pow(1.0 - x, -band.order));
  };
  return (complex_response(omega) + std::conj(complex_response(-omega))) / 2.0;
}

}  // namespace

double default_bandwidth(int order) {
  const double own_erb =
      pi * std::tgamma(2 * order - 1) / (std::pow(4, order - 1) * std::pow(std::tgamma(order), 2));
  return std::round(1000 / own_erb) / 1000;
}

Complex response_at(const Gammatone& band, double hz) {
  const double omega = radians_per_step(band, hz);
  const Complex delay =
      std::polar(1.0, -omega * steps_per_frame(band) * static_cast<double>(band.delay_frames));
  if (!band.oversampled) return delay * real_response(band, omega);
  const auto through = [&](double at) {
    return std::pow(half_band_gain(at), 2) * real_response(band, at);
  };
  return delay * (through(omega) + through(omega + pi));
}

void normalise(Gammatone& band, double phase) {
  band.weight = std::polar(1.0, phase);
  band.weight /= std::abs(response_at(band, band.centre_hz));
}

std::size_t peak_frame(const Gammatone& band) {
  const double m = band.order - 1;
  // The recursive envelope grows by r (k + m) / k in step k.
  const double steps = band.method == Method::fir
                           ? std::min(m / decay_per_step(band), cut_steps(band) - 1)
                           : std::max(m / std::expm1(decay_per_step(band)) - 0.5, 0.0);
  return static_cast<std::size_t>(std::lround(steps / steps_per_frame(band)));
}

double level_at_cut(const Gammatone& band) {
  const double m = band.order - 1;
  const double u = cut_steps(band) * decay_per_step(band);
  return u <= m ? 1 : std::pow(u / m, m) * std::exp(m - u);
}

std::uint64_t ring_frames(const Gammatone& band) {
  const double steps = band.method == Method::fir ? cut_steps(band) - 1 : steps_to_fall(band, 120);
  return static_cast<std::uint64_t>(std::ceil(steps / steps_per_frame(band)));
}

PoleCascade holdsworth(const Gammatone& band) {
  return {pole_of(band), band.weight, band.delay_frames};
}

FourBiquads slaney(const Gammatone& band) {
  // With u = 1 - conj(p) z^-1, the numerator is Re(weight u^4). As cos 4x is 8 times the product of
  // cos(x + psi) over psi = +-pi/8 and +-3 pi/8, it has the real factors Re(exp(j psi) u).
  const Complex pole = pole_of(band);
  const double gain = std::pow(8 * std::abs(band.weight), 0.25);
  FourBiquads sections;
  for (std::size_t i = 0; i < sections.size(); ++i) {
    const double psi = (std::arg(band.weight) + (static_cast<double>(i) - 1.5) * pi) / 4;
    const Complex turn = std::polar(gain, psi);
    sections[i] = {turn.real(), -(turn * std::conj(pole)).real(), 0, -2 * pole.real(),
                   std::norm(pole)};
  }
  return sections;
}

std::vector<double> fir_taps(const Gammatone& band) {
  const Complex exponent(-decay_per_step(band), radians_per_step(band, band.centre_hz));
  std::vector<double> taps(tap_count(band));
  for (std::size_t i = 0; i < taps.size(); ++i) {
    const auto k = static_cast<double>(i);
    taps[i] = (band.weight * std::exp(exponent * k)).real() * std::pow(k, band.order - 1);
  }
  return taps;
}

}  // namespace earflow::dsp
