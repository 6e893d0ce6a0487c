#pragma once

#include "dsp/lanes.hpp"
#include "scores/dsp/stoi.hpp"

namespace earflow::dsp {

/// The magnitude in each third octave, window by window.
struct StoiEnvelopes {
  /// `sound` must reach to the end of padded(`count`) windows.
  StoiEnvelopes(const StoiAnalysis& analysis, const float* sound, std::size_t count);

  std::size_t windows;
  std::size_t stride;     ///< With room for a vector to start at any window.
  Aligned<float> values;  ///< A row for each band.
};

/// The mean over all segments. There must be at least one.
StoiScores compare_envelopes(const StoiEnvelopes& clean, const StoiEnvelopes& processed);

}  // namespace earflow::dsp
