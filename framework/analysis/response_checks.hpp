// Further runs of a graph, which show whether its measured response describes it.
//
// Each takes the `input` of the measurement, and `bands` whose `impulse` still holds the raw output
// for that input.
#pragma once

#include <string>
#include <vector>

#include "analysis/response.hpp"

namespace earflow {

/// For `Response::caveat`. A response describes a graph only if that is silent without input,
/// linear, and the same at any time. Each is tried.
std::string find_caveat(Runner& runner, const std::vector<float>& input,
                        std::vector<BandResponse>& bands);

/// Scales `input` by another factor in each channel. Unless the graph mixes channels, each output
/// channel changes by its own factor.
bool mixes_channels(Runner& runner, const std::vector<float>& input,
                    std::vector<BandResponse>& bands);

}  // namespace earflow
