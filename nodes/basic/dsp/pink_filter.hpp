#pragma once

#include <vector>

#include "dsp/biquad.hpp"

namespace earflow::dsp {

/// Makes white noise pink, and keeps its RMS. It is within 0.1 dB of 1 / f from 20 Hz to 0.45 times
/// the rate, and has next to nothing below 10 Hz.
std::vector<Biquad> pink_filter(double rate);

}  // namespace earflow::dsp
