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
};

struct MagnitudeFit {
  std::vector<Biquad> sections;
  double cost;  ///< The sum of the squared, weighted errors.
};

/// Moves poles and zeros, by Levenberg and Marquardt's method, to fit the log magnitude. All stay
/// within a radius of 0.99, so the filter is stable and minimum-phase, and has no peak narrow
/// enough to hide between frequencies that are 0.01 apart. With `odd_order`, the last section is
/// and stays of first order.
MagnitudeFit fit_magnitude(const MagnitudeTarget& target, std::span<const Biquad> start,
                           bool odd_order, int steps);

}  // namespace earflow::dsp
