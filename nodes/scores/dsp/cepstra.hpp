// How the shape of the spectrum changes over time, which all three hearing-aid scores compare.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "scores/dsp/ear/model.hpp"

namespace earflow::dsp {

/// Whether the bands' mean amplitude is above that of `audible_db`.
bool is_audible(const BandLevels& levels_db);

/// The cepstral coefficients 1 to 5, each over time and less its mean. Coefficient 0 is the overall
/// level, which no score uses.
using Cepstra = std::array<std::vector<float>, 5>;

/// Of the segments in which the clean signal is audible.
Pair<Cepstra> audible_cepstra(const Pair<std::vector<BandLevels>>& envelopes);

/// The magnitude of the two signals' correlation, as a mean over the coefficients.
double cepstral_correlation(const Pair<Cepstra>& cepstra);

/// The same after each of some modulation filters. A filter is applied without delay, and has an
/// odd number of taps, below 1024.
std::vector<double> modulation_correlations(const Pair<Cepstra>& cepstra,
                                            std::span<const std::vector<float>> filters);

}  // namespace earflow::dsp
