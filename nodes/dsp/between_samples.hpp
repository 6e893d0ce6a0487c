// Filters that give a signal's value between its samples.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "dsp/windows.hpp"

namespace earflow::dsp {

/// How many frames `delaying_taps` reach to either side.
inline constexpr std::size_t fraction_reach = 32;

/// What a delay has beyond the nearest whole frame, from -0.5 to 0.5, or 0 if that is negligible.
inline double fraction_of(double delay_frames) {
  constexpr double negligible = 1e-4;
  const double rest = delay_frames - std::round(delay_frames);
  return std::abs(rest) < negligible ? 0 : rest;
}

/// Delays by `fraction_reach` + `fraction` frames. It is flat to 90% of the Nyquist frequency.
inline std::vector<double> delaying_taps(double fraction) {
  constexpr double reach = fraction_reach;
  constexpr double beta = 9;
  std::vector<double> taps;
  for (std::size_t k = 0; k <= 2 * fraction_reach; ++k) {
    const double place = static_cast<double>(k) - reach - fraction;
    taps.push_back(sinc(place) * kaiser(place / (reach + 1), beta));
  }
  return taps;
}

/// The filters with which peaks between the samples are found.
struct Oversampling {
  std::size_t factor;
  std::size_t taps;
  double beta;  ///< Of their Kaiser window.

  /// Its output lies `phase` / `factor` of a frame after the input of `taps` / 2 frames ago.
  std::vector<float> filter(std::size_t phase) const {
    const double reach = static_cast<double>(taps) / 2;
    const double fraction = static_cast<double>(phase) / static_cast<double>(factor);
    std::vector<float> weights;
    for (std::size_t k = 0; k < taps; ++k) {
      const double place = static_cast<double>(k) + fraction - reach;
      weights.push_back(static_cast<float>(sinc(place) * kaiser(place / reach, beta)));
    }
    return weights;
  }
};

/// After ITU-R BS.1770, Annex 2. Flat within 0.03 dB up to 0.42 of the rate.
inline constexpr Oversampling true_peak_meter{.factor = 4, .taps = 24, .beta = 5.5};

}  // namespace earflow::dsp
