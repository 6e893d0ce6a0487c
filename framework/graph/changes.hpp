// Changes to a graph that can be made while it runs.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "graph/graph.hpp"

namespace earflow {

/// All the arguments of each node that changes, by its index.
using Changes = std::map<std::size_t, std::vector<Argument>>;

/// From assignments NODE.PARAM=VALUE. Throws a GraphError unless each is allowed and live.
Changes read_changes(const Graph& graph, const std::vector<std::string>& assignments);

/// The graph with such assignments, to any parameters. `null` takes a value away.
Graph with_values(Graph graph, const std::vector<std::string>& assignments);

/// What turns `running` into `wanted`, or nothing if more than live parameters differ.
std::optional<Changes> live_difference(const Graph& running, const Graph& wanted);

/// Calls `load` with `saved`, a new version of the file that `loaded` came from. Values that
/// `running` has been given since then are kept, unless `saved` has changed the same parameter. If
/// `load` refuses them with a GraphError, it gets `saved` as it is, and there is a warning.
bool load_keeping_values(const Graph& loaded, const Graph& running, const Graph& saved,
                         Diagnostics& diagnostics, const std::function<bool(Graph)>& load);

}  // namespace earflow
