// Equalizer APO's GraphicEQ: a curve of gains, which becomes a minimum-phase FIR filter.
#pragma once

#include <span>
#include <vector>

namespace earflow::dsp {

struct GraphicEq {
  struct Point {
    double hz;
    double db;
  };
  std::vector<Point> points;  ///< Ascending.

  /// Straight lines over log frequency, and level beyond the ends.
  double db_at(double hz) const;
};

/// A third of a second or a little more, so that the curve is followed down to a few Hz.
std::size_t graphic_eq_taps(double rate);

/// The one filter that has all those curves together.
std::vector<double> design_graphic_eq(std::span<const GraphicEq* const> curves, double rate);

}  // namespace earflow::dsp
