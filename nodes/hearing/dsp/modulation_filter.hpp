// The modulation filters of Dau, Kollmeier and Kohlrausch (1997), after the first, a low-pass.
#pragma once

#include <complex>
#include <span>
#include <vector>

#include "dsp/lanes.hpp"

namespace earflow::dsp {

/// 5, 10, and from 50/3 Hz on in steps of 5/3, as far as `high_hz`.
std::vector<double> modulation_centres(double high_hz);

/// One complex pole on each band, in double precision. It is 5 Hz wide, or half its frequency.
struct ModulationFilter {
  ModulationFilter(double centre_hz, double rate, std::size_t band_count);
  void run(std::span<const float> input, float* output);

  std::size_t bands;
  std::complex<double> pole;
  float gain;
  bool keeps_phase;  ///< It gives the real part, as those up to 10 Hz do, and not the magnitude.
  Aligned<double> real;
  Aligned<double> imaginary;
};

}  // namespace earflow::dsp
