// Filters for bands that meet at their edges, which are in Hz and ascend.
#pragma once

#include <span>
#include <vector>

#include "filters/dsp/cascade_bank.hpp"

namespace earflow::dsp {

/// A band from each edge to the next, which is 3 dB down at both. An edge at 0 or at the Nyquist
/// frequency leaves its band open.
std::vector<Cascade> butterworth_bands(std::span<const double> edges, int order, double rate);

/// One band more than there are crossovers, each 6 dB down at its own. Each also has the phase
/// shift of the crossovers above it, so that their sum is an all-pass. `order` is even.
std::vector<Cascade> linkwitz_riley_bands(std::span<const double> crossovers, int order,
                                          double rate);

/// The edges of IEC 61260-1 in base 10, from the band that holds `low` to the one that holds
/// `high`.
std::vector<double> fractional_octave_edges(int per_octave, double low, double high);

/// What such a band is called: 31.5 for a centre of 31.62 Hz.
double nominal_frequency(int per_octave, double centre);

}  // namespace earflow::dsp
