#pragma once

#include <cstddef>
#include <vector>

#include "graph/graph.hpp"

namespace earflow {

struct Edge {
  std::size_t from;
  std::size_t to;
  Position position;
};

/// A topological order that starts with the nodes that follow none. Reports each cycle with its
/// path.
std::vector<std::size_t> running_order(const std::vector<GraphNode>& nodes,
                                       const std::vector<Edge>& edges, Diagnostics& diagnostics);

}  // namespace earflow
