// Changes to a graph that can be made while it runs.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "graph/assignment.hpp"
#include "graph/graph.hpp"

namespace earflow {

/// Like `with_values`, but throws a GraphError unless each of the parameters is live. `warnings`
/// gets only those about these values.
Graph with_live_values(const Graph& graph, const Assignments& values, Diagnostics& warnings);

/// The nodes whose arguments differ, or nothing if more than live parameters do.
std::optional<std::vector<std::size_t>> live_difference(const Graph& running, const Graph& wanted);

}  // namespace earflow
