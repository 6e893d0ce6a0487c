#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace earflow {

/// The level of silence, in a signal of levels.
inline constexpr float silent_db = -200;

/// What a signal's values are, unless they are levels in dB.
enum class SignalKind : std::uint32_t {
  amplitude,
  power,
  plain,  ///< Such as a mask or a delay, for which dB make no sense.
};

/// The shape of a signal, and what it is. Each channel is a matrix of float32, frames by bands.
struct Format {
  double rate = 0;  ///< Frames a second, or 0 for a summary: one frame for the whole input.
  std::uint32_t channels = 1;
  std::uint32_t bands = 1;
  std::vector<double> frequencies = {};  ///< Centres in Hz, ascending. Empty for plain audio.
  bool decibels = false;                 ///< The values are levels in dB, not amplitudes.
  SignalKind kind = SignalKind::amplitude;
  std::string unit = {};                         ///< As in "ms" or "dB SPL".
  std::vector<std::string> channel_labels = {};  ///< One for each, or none.
  std::vector<std::string> band_labels = {};
  /// Which loudspeakers the channels are for, as in a WAV file, or 0. It passes through the nodes
  /// that treat channels apart or keep their labels, and no node can set it.
  std::uint32_t channel_mask = 0;

  bool is_summary() const { return rate == 0; }
  /// The value that stands for silence.
  float silence() const { return decibels ? silent_db : 0; }

  /// Whether one signal could stand in for the other. Kind, unit, labels and mask do not count.
  bool operator==(const Format& other) const {
    return rate == other.rate && channels == other.channels && bands == other.bands &&
           frequencies == other.frequencies && decibels == other.decibels;
  }
};

}  // namespace earflow
