// Arithmetic on levels in dB. They come a hundred times a second or so, and need no kernels.
#pragma once

#include <earflow/format.hpp>

#include <algorithm>
#include <cmath>

namespace earflow::dsp {

inline double power_of(float level_db) {
  return level_db <= silent_db ? 0 : std::pow(10, double{level_db} / 10);
}

inline float level_of(double power) {
  return static_cast<float>(std::max<double>(10 * std::log10(power), silent_db));
}

/// Silence stays silent, and nothing falls below it.
inline float raised(float level_db, float gain_db) {
  return level_db <= silent_db ? silent_db : std::max(level_db + gain_db, silent_db);
}

}  // namespace earflow::dsp
