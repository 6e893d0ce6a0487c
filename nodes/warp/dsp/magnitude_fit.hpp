#pragma once

#include <span>
#include <vector>

#include "dsp/biquad.hpp"

namespace earflow::dsp {

/// A wanted magnitude response, at some frequencies in radians.
struct MagnitudeTarget {
  std::vector<double> omegas;
  std::vector<double> log_magnitudes;
  std::vector<double> weights;
  /// Passing this log magnitude costs dearly, however small a frequency's weight.
  double ceiling = 0;
  /// No pole or zero gets further from 0. A peak is about 2 (1 - radius) wide, and must not be able
  /// to hide between two of the frequencies.
  double radius = 0.99;
};

struct MagnitudeFit {
  std::vector<Biquad> sections;
  double cost;  ///< The sum of the squared, weighted errors.
};

/// Moves poles and zeros, by Levenberg and Marquardt's method, to fit the log magnitude. The filter
/// is stable and minimum-phase. With `odd_order`, the last section is and stays of first order.
MagnitudeFit fit_magnitude(const MagnitudeTarget& target, std::span<const Biquad> start,
                           bool odd_order, int steps);

}  // namespace earflow::dsp
