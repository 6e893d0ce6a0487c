// Changes to a graph that can be made while it runs.
#pragma once

#include <cstddef>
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

/// What turns `running` into `wanted`, or nothing if more than live parameters differ.
std::optional<Changes> live_difference(const Graph& running, const Graph& wanted);

}  // namespace earflow
