#pragma once

#include <array>
#include <cstddef>

#include "meters/dsp/third_octave_meter.hpp"

namespace earflow::dsp {

enum class SoundField { free, diffuse };

inline constexpr std::size_t critical_bands = 20;
/// In sone per Bark, in each approximate critical band. The rest is zeros, up to whole vectors.
using Cores = std::array<double, padded(critical_bands)>;

/// The second stage of ISO 532-1: from third octaves, as powers over that of 20 µPa, to the
/// loudness that each critical band has without its neighbours.
class CoreLoudness {
 public:
  /// The third octaves up to 250 Hz. They are corrected by the equal-loudness contours, which end
  /// at 120 dB.
  static constexpr std::size_t low_bands = 11;
  static constexpr double highest_low_power = 1e12;

  explicit CoreLoudness(SoundField field);
  Cores operator()(const ThirdOctaveMeter::Powers& powers) const;

 private:
  static constexpr std::size_t ranges = 8;

  // The standard's levels, all as powers, so that no logarithm is needed.
  struct LowBand {
    std::array<double, ranges> ends, corrections;
  };
  struct CriticalBand {
    double over_threshold, width, scale;
  };
  std::array<LowBand, low_bands> low_{};
  std::array<CriticalBand, critical_bands> bands_{};
};

}  // namespace earflow::dsp
