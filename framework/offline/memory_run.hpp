#pragma once

#include <earflow/earflow.hpp>
#include <vector>

#include "offline/inputs.hpp"
#include "runner/runner.hpp"

namespace earflow {

/// Runs a graph to samples in memory. Warnings are left in `diagnostics`.
std::vector<RunOutput> run_to_memory(Runner& runner, Inputs& inputs, const RunOptions& options,
                                     Diagnostics& diagnostics);

}  // namespace earflow
