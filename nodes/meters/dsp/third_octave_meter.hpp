#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "dsp/lanes.hpp"

namespace earflow::dsp {

/// The first stage of ISO 532-1: the smoothed powers in 28 third octaves from 25 Hz to 12.5 kHz, of
/// sound at 48 kHz.
struct ThirdOctaveMeter {
  static constexpr double rate = 48000;
  static constexpr std::size_t bands = 28;
  using Powers = std::array<double, bands>;

  /// `scale` is what the power of a signal with an RMS of 1 counts as.
  explicit ThirdOctaveMeter(double scale);
  void run(std::span<const float> input);
  Powers powers() const;

  using Row = std::array<double, padded(bands)>;
  std::array<Row, 3> a1{}, a2{}, z1{}, z2{};  // Of the three sections of each band.
  Row smoothing{};
  std::array<Row, 3> smoothed{};
  Row gains{};  // Of the power.
};

}  // namespace earflow::dsp
