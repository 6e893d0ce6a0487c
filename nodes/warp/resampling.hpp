// Brings impulse responses to the signal's rate.
#pragma once

#include "warp/responses.hpp"

namespace earflow::nodes {

/// Keeps their gain and their delays, and sets `lead` and `known_hz`.
void resample_responses(LoadedResponses& responses, double rate);

/// The memory for each channel at the higher of the two rates, and for libsoxr's work on one.
double resampling_bytes(const LoadedResponses& responses, double rate);

}  // namespace earflow::nodes
