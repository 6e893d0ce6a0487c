// The models after the bank as plain loops in double precision, straight from their papers.
#pragma once

#include <array>

#include "support/signals.hpp"

namespace earflow::test::plain {

Series follower(Series x, double rate, double attack_ms, double release_ms, double start = 0);
/// With a threshold of -30 dB, a ratio of 4, a knee of 10 dB, 15 and 100 ms, and 6 dB of makeup.
Series compressor(Series x, double rate);
Series hair_cell(Series x, double rate);
Series adaptation(Series x, double rate, double limit = 10);
/// With `hz` 0 for the low-pass.
Series modulation_filter(Series x, double rate, double hz);
/// From the RMS of frames, 100 a second.
Series pcen(const Series& rms);
/// itd, ild and coherence, with the default parameters.
std::array<Series, 3> binaural_cues(const Series& left, const Series& right, double rate);

}  // namespace earflow::test::plain
