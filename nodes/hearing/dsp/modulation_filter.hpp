// The modulation filters of Dau, Kollmeier and Kohlrausch (1997), after the first, a low-pass.
#pragma once

#include <array>
#include <complex>
#include <span>
#include <variant>
#include <vector>

#include "dsp/lanes.hpp"

namespace earflow::dsp {

/// 5, 10, and from 50/3 Hz on in steps of 5/3, as far as `high_hz`.
std::vector<double> modulation_centres(double high_hz);

/// A few filters that run side by side. Each is one complex pole on each band, and is 5 Hz wide, or
/// half its frequency.
struct ModulationFilters {
  static constexpr std::size_t most = 3;
  /// One for each filter.
  using Outputs = std::array<float*, most>;

  /// Takes the first few of `centres_hz` that can run together.
  ModulationFilters(std::span<const double> centres_hz, double rate, std::size_t band_count);
  void run(std::span<const float> input, const Outputs& outputs);

  std::size_t bands;
  bool keeps_phase;  ///< It gives the real part, as those up to 10 Hz do, and not the magnitude.
  std::vector<std::complex<double>> poles;
  /// For each vector of bands: each filter's real part and imaginary part.
  std::variant<Aligned<float>, Aligned<double>> state;
};

}  // namespace earflow::dsp
