// The way from two recordings to the cochlea: one rate, one start, the clean signal's gain, and the
// middle ear.
#pragma once

#include <span>
#include <vector>

#include "scores/dsp/pair.hpp"
#include "scores/dsp/resampler.hpp"

namespace earflow::dsp {

/// The published model rounds a rate to whole kHz. So it takes 44100 Hz to 24055, and calls that
/// 24000. Here the clean signal's rate decides that, and the processed one follows it, so that two
/// signals of different rates stay in step.
class Intake {
 public:
  explicit Intake(Pair<double> rates);

  /// The most frames that `run` gives, and the memory that it takes.
  std::size_t length(Pair<std::size_t> frames) const;
  double bytes(Pair<std::size_t> frames) const;
  /// The two come out in step, and without the silence at the clean one's ends. `equaliser` is for
  /// the clean one, and may be empty.
  Sounds run(Pair<std::span<const float>> sounds, std::span<const float> equaliser) const;

 private:
  Pair<double> steps_;  // Frames of an input for each of the model's.
  Pair<Resampler> resamplers_;
};

}  // namespace earflow::dsp
