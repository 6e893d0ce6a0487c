#pragma once

#include <array>
#include <span>

#include "dsp/pole_lanes.hpp"
#include "scores/dsp/ear/bands.hpp"

namespace earflow::dsp {

/// A value for each band of a group.
template <class T>
using ByBand = std::array<T, group_bands>;

/// A group of bands of the basilar membrane. Each is a gammatone filter, whose gain follows the
/// level in a wider control filter.
struct Cochlea {
  /// Listens to all of `sound` with the control filters, since its level sets the bandwidths.
  Cochlea(BandGroup bands, std::span<const float> sound, double calibration_db);

  /// Writes a row for each band, in whole vectors. The rows of `vibration` may be null.
  void run(std::span<const float> sound, const ByBand<float*>& envelope,
           const ByBand<float*>& vibration);

  PoleLanes<float> control;
  ByBand<double> control_db;  ///< Over the whole signal, in dB SPL.
  PoleLanes<float> filters;

  // The compressor works on binary logarithms: of the control's power, and of the gain.
  ByBand<float> lower_knee;
  float upper_knee;
  ByBand<float> gain_at_knee, gain_slope;

  ByBand<float> gain_state{};  ///< Of the low-pass that smooths the gain.
  ByBand<double> energy{};     ///< Of the envelopes so far, before compression.
};

}  // namespace earflow::dsp
