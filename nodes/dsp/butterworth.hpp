#pragma once

#include <span>
#include <vector>

#include "dsp/biquad.hpp"

namespace earflow::dsp {

enum class Pass { lowpass, highpass, bandpass, bandstop };

/// Below this share of the rate, even a double cannot tell a pole from 1 closely enough.
inline constexpr double lowest_edge_share = 1e-7;

/// The filter of scipy.signal.butter: the analogue one through the bilinear transform, 3 dB down at
/// each of `edges_hz`. A band has two edges, and twice as many poles as its `order`.
std::vector<Biquad> butterworth(Pass pass, int order, std::span<const double> edges_hz,
                                double rate);

}  // namespace earflow::dsp
