// What is measured in one segment. Each matrix is frames by the bands of a group, from the
// segment's start on, and each result has a value for each of those bands. A window's length is a
// multiple of 4.
#pragma once

#include "scores/dsp/ear/segments.hpp"
#include "scores/dsp/pair.hpp"

namespace earflow::dsp {

void weighted_mean(const SegmentWindow& window, const float* matrix, float* means);

/// Gives the highest normalised cross-correlation within the window's reach, from 0 to 1, and the
/// amplitude of the clean vibration. Where that is not above `audible_db`, the correlation may be
/// left unwritten.
void correlate_vibrations(const SegmentWindow& window, Pair<const float*> matrices,
                          float* correlations, float* amplitudes);

}  // namespace earflow::dsp
