#include "meters/dsp/core_loudness.hpp"

#include <algorithm>
#include <cmath>

namespace earflow::dsp {
namespace {

// The tables of ISO 532-1, Annex A, in dB.

/// Up to each of these levels, a row of corrections for the low third octaves holds.
constexpr std::array<double, 8> range_ends{45, 55, 65, 71, 80, 90, 100, 120};
constexpr std::array<std::array<double, CoreLoudness::low_bands>, 8> low_corrections{{
    {-32, -24, -16, -10, -5, 0, -7, -3, 0, -2, 0},
    {-29, -22, -15, -10, -4, 0, -7, -2, 0, -2, 0},
    {-27, -19, -14, -9, -4, 0, -6, -2, 0, -2, 0},
    {-25, -17, -12, -9, -3, 0, -5, -2, 0, -2, 0},
    {-23, -16, -11, -7, -3, 0, -4, -1, 0, -1, 0},
    {-20, -14, -10, -6, -3, 0, -4, -1, 0, -1, 0},
    {-18, -12, -9, -6, -2, 0, -3, -1, 0, -1, 0},
    {-15, -10, -8, -4, -2, 0, -3, -1, 0, -1, 0},
}};

using ByBand = std::array<double, critical_bands>;
constexpr ByBand threshold_in_quiet{30, 18, 12, 8, 7, 6, 5, 4, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3};
constexpr ByBand loss_in_the_ear{0,    0,    0,    0,    0,    0,  0,    0, 0, 0,
                                 -0.5, -1.6, -3.2, -5.4, -5.6, -4, -1.5, 2, 5, 12};
constexpr ByBand diffuse_over_free{0, 0,    0.5, 0.9,  1.2, 1.6, 2.3, 2.8, 3,   2,
                                   0, -1.4, -2,  -1.9, -1,  0.5, 3,   4,   4.3, 4};
constexpr ByBand third_over_critical{-0.25, -0.6, -0.8, -0.8, -0.5, 0,   0.5, 1.1, 1.5, 1.7,
                                     1.8,   1.8,  1.7,  1.6,  1.4,  1.2, 0.8, 0.5, 0,   -0.5};

/// The low third octaves are added up into the first three critical bands.
constexpr std::array<std::size_t, CoreLoudness::low_bands> band_of_low{0, 0, 0, 0, 0, 0,
                                                                       1, 1, 1, 2, 2};

double as_power(double db) { return std::pow(10, db / 10); }

}  // namespace

CoreLoudness::CoreLoudness(SoundField field) {
  for (std::size_t band = 0; band < low_bands; ++band) {
    for (std::size_t range = 0; range < ranges; ++range) {
      low_[band].ends[range] = as_power(range_ends[range] - low_corrections[range][band]);
      low_[band].corrections[range] = as_power(low_corrections[range][band]);
    }
  }
  for (std::size_t band = 0; band < critical_bands; ++band) {
    const double field_db = field == SoundField::diffuse ? diffuse_over_free[band] : 0;
    bands_[band] = {as_power(field_db - loss_in_the_ear[band] - threshold_in_quiet[band]),
                    as_power(-third_over_critical[band]),
                    0.0635 * as_power(threshold_in_quiet[band] / 4)};
  }
}

Cores CoreLoudness::operator()(const ThirdOctaveMeter::Powers& powers) const {
  Cores cores{};
  for (std::size_t band = 0; band < low_bands; ++band) {
    std::size_t range = 0;
    while (range + 1 < ranges && powers[band] > low_[band].ends[range]) ++range;
    cores[band_of_low[band]] += powers[band] * low_[band].corrections[range];
  }
  std::copy(powers.begin() + low_bands, powers.end(), &cores[band_of_low.back() + 1]);

  for (std::size_t band = 0; band < critical_bands; ++band) {
    const auto& [over_threshold, width, scale] = bands_[band];
    const double excitation = cores[band] * over_threshold;
    cores[band] =
        excitation <= 1
            ? 0
            : std::max(scale * (std::sqrt(std::sqrt(0.75 + 0.25 * excitation * width)) - 1), 0.0);
  }
  // The threshold changes much within the lowest band.
  if (cores[0] > 0) cores[0] *= std::min(0.4 + 0.32 * std::pow(cores[0], 0.2), 1.0);
  return cores;
}

}  // namespace earflow::dsp
