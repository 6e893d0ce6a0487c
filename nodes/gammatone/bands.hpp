// Where a bank's bands lie and how wide they are.
#pragma once

#include <earflow/node.hpp>

#include <vector>

#include "gammatone/dsp/gammatone.hpp"

namespace earflow::nodes {

std::vector<Parameter> band_parameters();

/// The filters that those parameters ask for, ascending.
std::vector<dsp::Gammatone> read_bands(const Context& context, double rate);

}  // namespace earflow::nodes
