// A filter that makes a measured response flat.
#pragma once

#include <span>

#include "warp/dsp/warped_design.hpp"

namespace earflow::dsp {

struct Correction {
  double max_boost_db;
  double smoothing_octaves;
};

/// Brings the smoothed magnitude within the request's range to its own median there, and fades to 0
/// dB in the octave beyond each end. It is minimum-phase, and nowhere above `max_boost_db`.
WarpedFilter design_correction(std::span<const double> response, WarpRequest request,
                               const Correction& correction);
/// About the memory that this takes for a response of so many frames.
double correction_bytes(std::size_t frames, const WarpRequest& request);

}  // namespace earflow::dsp
