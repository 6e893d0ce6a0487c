// How late the processed signal is as a whole.
#pragma once

#include <cstddef>
#include <span>

#include "scores/dsp/pair.hpp"

namespace earflow::dsp {

/// The lag at which two signals of one length correlate best, with either sign.
std::ptrdiff_t find_delay(Pair<std::span<const float>> sounds);
/// The memory that this takes for signals of so many frames.
double delay_search_bytes(std::size_t frames);

/// Moves a sound earlier by so many frames, or later if negative, and fills up with silence.
void remove_delay(std::span<float> sound, std::ptrdiff_t frames);

}  // namespace earflow::dsp
