#pragma once

#include <span>
#include <vector>

#include "base/fft.hpp"

namespace earflow::dsp {

/// The causal cepstrum of the minimum-phase filter with these log magnitudes, which cover the whole
/// circle in a power of two of steps. Its transform is the logarithm of the filter's spectrum.
std::vector<double> folded_cepstrum(std::span<const double> log_magnitudes);

/// That filter's response, with as many frames as there are steps.
std::vector<double> minimum_phase_of(std::span<const double> log_magnitudes);

/// The minimum-phase response with the magnitudes and the length of `response`.
///
/// Above `known_share` of the Nyquist frequency the magnitude is held level. That is for a response
/// that came from a lower rate, whose empty top would otherwise be a cliff to model.
std::vector<double> minimum_phase(std::span<const double> response, double known_share = 1);
/// About the memory that this takes for a response of so many frames.
double minimum_phase_bytes(std::size_t frames);

}  // namespace earflow::dsp
