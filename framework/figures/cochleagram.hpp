#pragma once

#include <earflow/format.hpp>
#include <string>
#include <utility>
#include <vector>

namespace earflow {

struct Cochleagram {
  Format format;
  double seconds = 0;
  double column_seconds = 0;  ///< The last column may be shorter.
  bool in_decibels = true;
  std::vector<float> values = {};  ///< Columns x channels x bands.

  /// The unit of `values`, or "".
  std::string unit() const { return in_decibels && !format.decibels ? "dB" : format.unit; }
  /// "Level (dB)" or "Value (ms)".
  std::string value_label() const;
  /// The values that the ends of the colour scale stand for.
  std::pair<double, double> range() const;
};

/// A PNG with a panel for each channel, labelled axes and a colour bar. Each band is equally tall.
/// A single band without a centre is drawn as a line.
std::string draw(const Cochleagram& picture);

}  // namespace earflow
