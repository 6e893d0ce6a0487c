#pragma once

#include <cstdint>
#include <span>

#include "dsp/band_values.hpp"
#include "filters/dsp/eq_filter.hpp"

namespace earflow::dsp {

/// One of Bristow-Johnson's filters on each band, as the state-variable filter of Simper (2013).
///
/// At rest its response is that of EqFilter::design. But its state is the two integrators of an
/// analogue circuit, which mean the same at any setting. So it sweeps where a direct form would
/// thump.
class StateVariableFilter {
 public:
  StateVariableFilter(EqFilter::Type type, double rate, std::size_t bands)
      : type_(type), rate_(rate), bands_(bands), state_(2 * padded(bands)) {}

  /// Frequency and Q glide along their logarithms.
  void move_to(double hz, double q, double gain_db, std::uint32_t frames);
  void run(std::span<const float> input, float* output);

  struct Coefficients {
    double g;                 ///< The integrators' gain.
    double k;                 ///< The damping.
    double input, band, low;  ///< How much the output has of each.
  };

 private:
  Coefficients coefficients() const;

  EqFilter::Type type_;
  double rate_;
  std::size_t bands_;
  BandValues<double> setting_{3};  // log(hz), log(q) and dB.
  Aligned<double> state_;
};

}  // namespace earflow::dsp
