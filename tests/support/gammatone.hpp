// The gammatone's formulas, straight from the papers and in double precision.
#pragma once

#include <cmath>
#include <complex>
#include <vector>

#include "support/signals.hpp"

namespace earflow::test {

inline double erb_1990(double hz) { return 24.7 + hz / 9.26449; }

/// g(k / rate), scaled to a gain of 1 at the centre.
inline Series sampled_gammatone(int order, double centre_hz, double b_hz, double phase, int taps,
                                double rate) {
  Series g;
  for (int k = 0; k < taps; ++k) {
    const double t = k / rate;
    g.push_back(std::pow(t, order - 1) * std::exp(-2 * pi * b_hz * t) *
                std::cos(2 * pi * centre_hz * t + phase));
  }
  return scaled(g, 1 / std::abs(spectrum_at(g, centre_hz, rate)));
}

/// Holdsworth et al., literally: shift down, low-pass `order` times, shift up.
class ShiftFilterShift {
 public:
  ShiftFilterShift(int order, double centre_hz, double b_hz, double rate)
      : cycles_per_frame_(centre_hz / rate),
        pole_(std::exp(-2 * pi * b_hz / rate)),
        stages_(order) {
    // Shifted down, a cosine at the centre lies at 0 and at -2 fc.
    const auto low_pass = [&](double cycles) {
      return std::pow((1 - pole_) / (1.0 - pole_ * std::polar(1.0, -2 * pi * cycles)), order);
    };
    scale_ = 2 / std::abs(low_pass(0) + low_pass(2 * cycles_per_frame_));
  }

  std::complex<double> operator()(double x) {
    const auto carrier = std::polar(1.0, 2 * pi * std::fmod(cycles_per_frame_ * frame_++, 1));
    std::complex<double> z = x * std::conj(carrier);
    for (std::complex<double>& stage : stages_) z = stage += (1 - pole_) * (z - stage);
    return scale_ * z * carrier;
  }

  Series real(Series x) {
    for (double& sample : x) sample = (*this)(sample).real();
    return x;
  }
  Series magnitude(Series x) {
    for (double& sample : x) sample = std::abs((*this)(sample));
    return x;
  }

 private:
  double cycles_per_frame_;
  double pole_;
  double scale_;
  double frame_ = 0;
  std::vector<std::complex<double>> stages_;
};

}  // namespace earflow::test
