#pragma once

#include <span>
#include <vector>

#include "dsp/lanes.hpp"
#include "dsp/polyphase.hpp"

namespace earflow::dsp {

/// Changes the rate of a whole signal of one band, with no delay. With all the input at hand, each
/// output is a single dot product, which is several times as fast as a Polyphase.
struct Resampler {
  /// Leaves the rate as it is.
  Resampler() = default;
  explicit Resampler(const PolyphaseDesign& filter);

  bool changes_rate() const { return taps > 0; }
  /// How many frames come of so many.
  std::size_t length(std::size_t frames) const;
  std::vector<float> run(std::span<const float> input) const;

  PolyphaseDesign design{.phases = 1, .step = 1, .reach = 0, .cutoff = 1, .beta = 0};
  std::size_t taps = 0;  ///< Padded to pairs of vectors.
  Aligned<float> table;  ///< Phases x taps, the oldest input's first.
};

}  // namespace earflow::dsp
