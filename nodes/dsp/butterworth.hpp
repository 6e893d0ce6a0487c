#pragma once

#include <span>
#include <vector>

#include "dsp/biquad.hpp"

namespace earflow::dsp {

enum class Pass { lowpass, highpass, bandpass, bandstop };

/// The filter of scipy.signal.butter: the analogue one through the bilinear transform, 3 dB down at
/// each of `edges_hz`. A band has two edges, and twice as many poles as its `order`.
std::vector<Biquad> butterworth(Pass pass, int order, std::span<const double> edges_hz,
                                double rate);

}  // namespace earflow::dsp
