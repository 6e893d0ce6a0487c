// The parameters with which warp_design is told what to fit.
#pragma once

#include <earflow/node.hpp>
#include <optional>
#include <vector>

#include "warp/dsp/correction.hpp"
#include "warp/responses.hpp"

namespace earflow::nodes {

std::vector<Parameter> fit_parameters();

dsp::WarpRequest read_request(const Context& context, const LoadedResponses& responses);
/// Nothing, unless the response is to be inverted.
std::optional<dsp::Correction> read_correction(const Context& context);

}  // namespace earflow::nodes
