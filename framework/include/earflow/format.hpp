#pragma once

#include <cstdint>
#include <vector>

namespace earflow {

/// The level of silence, in a signal of levels.
inline constexpr float silent_db = -200;

/// The shape of a signal. Each channel is a matrix of float32, frames by bands.
struct Format {
  double rate = 0;  ///< Frames a second.
  std::uint32_t channels = 1;
  std::uint32_t bands = 1;
  std::vector<double> frequencies = {};  ///< Centres in Hz, ascending. Empty for plain audio.
  bool decibels = false;                 ///< The values are levels in dB, not amplitudes.

  /// The value that stands for silence.
  float silence() const { return decibels ? silent_db : 0; }

  bool operator==(const Format&) const = default;
};

}  // namespace earflow
