#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "dsp/between_samples.hpp"

namespace earflow::dsp {

/// The largest magnitude of one channel at four times its rate, after ITU-R BS.1770, Annex 2.
class TruePeak {
 public:
  TruePeak();

  void add(std::span<const float> samples);
  /// Takes the signal to be silent from here on.
  void finish();
  float peak() const { return peak_; }

 private:
  static constexpr std::size_t taps = true_peak_meter.taps;
  static constexpr std::size_t piece = 256;

  // One filter for each place between two samples.
  std::array<std::array<float, taps>, true_peak_meter.factor - 1> phases_{};
  std::array<float, taps + piece> recent_{};
  float peak_ = 0;
};

}  // namespace earflow::dsp
