#pragma once

#include <string>
#include <vector>

namespace earflow {

struct Tick {
  double value;
  std::string label;  ///< Empty for a minor tick.
};

/// Round numbers from `low` to `high`, at most about `count` of them.
std::vector<Tick> linear_ticks(double low, double high, int count);

/// Each digit times a power of ten. 1, 2 and 5 are labelled, as in "500" and "2k".
std::vector<Tick> frequency_ticks(double low_hz, double high_hz);

}  // namespace earflow
