// The ear model that HASPI, HASQI and HAAQI share: Kates (2013), "An auditory model for
// intelligibility and quality predictions". Its stages, in order:
//
//   intake.hpp      one rate, one start, and the middle ear
//   cochlea.hpp     32 gammatone bands, with the compression of the outer hair cells
//   alignment.hpp   each band of the processed signal is moved to fit the clean one's
//   hair_cells.hpp  the inner hair cells: dB above threshold, and adaptation
//   segments.hpp    the windows through which the scores look at that
//
// Where the paper leaves a choice, it is that of Kates's own program, as the Clarity project's
// pyclarity 0.9.0 has it.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

#include "scores/dsp/ear/bands.hpp"
#include "scores/dsp/ear/segments.hpp"
#include "scores/dsp/pair.hpp"

namespace earflow::dsp {

struct Listener {
  Points loss_db;
  double calibration_db;
  std::uint64_t seed;
  std::function<void()> poll;  ///< Is called now and then, and may throw to end the work.
};

/// What a score wants of the model.
struct EarRequest {
  /// Intelligibility compares with what a normal ear hears of the clean signal. Quality compares
  /// with what the listener's own ear does.
  bool clean_in_normal_ear;
  Segments envelopes;  ///< The windows over which the envelopes are averaged.
  bool vibrations;     ///< Whether the bands' waveforms are to be compared too.
};

/// In dB above the listener's threshold (dB SL).
using BandLevels = std::array<float, ear_bands>;

struct Heard {
  Pair<std::vector<BandLevels>> envelopes;  ///< For each segment.
  Pair<BandLevels> spectra;                 ///< Over the whole signal.
  /// For each segment of 16 ms: how well the two vibrations correlate, and the clean one's level.
  std::vector<std::array<float, ear_bands>> vibration_correlations;
  std::vector<BandLevels> vibration_levels;
};

/// `sounds` are from an Intake.
Heard hear(const Sounds& sounds, const Listener& listener, const EarRequest& request);

/// The memory that `hear` needs whatever the length. What grows with the length is under 40 bytes a
/// frame, the score's own arrays included. That needs no reservation, since the Intake has just
/// freed more.
inline constexpr double hearing_bytes = 8 << 20;

}  // namespace earflow::dsp
