// How late the processed signal is in each band.
#pragma once

#include <cstddef>
#include <span>

#include "dsp/real_fft.hpp"
#include "scores/dsp/ear/membrane.hpp"
#include "scores/dsp/pair.hpp"

namespace earflow::dsp {

/// Adds up the cross-correlations of a group's bands, stretch by stretch.
class ShiftFinder {
 public:
  /// Of a transform. It has room for a stretch, and for the longest shift to either side.
  static constexpr std::size_t size = 16384;

  explicit ShiftFinder(const RealFft<float>& fft) : fft_(fft) {}

  void add(const Stretch& clean, const Stretch& processed);
  /// The lag of each band's highest correlation. It then starts afresh.
  ByBand<std::ptrdiff_t> conclude();

 private:
  RealFft<float> fft_;
  Aligned<float> sums_;  // A spectrum for each band, from the first stretch on.
  Aligned<float> first_half_ = Aligned<float>(size / 2);
  Pair<Aligned<float>> spectra_{Aligned<float>(size), Aligned<float>(size)};
};

}  // namespace earflow::dsp
