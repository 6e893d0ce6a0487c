#pragma once

#include <string>

#include "graph/graph.hpp"

namespace earflow {

/// A graph file for `graph` with its present values. Paths are absolute, so it works from anywhere.
std::string graph_text(const Graph& graph);

}  // namespace earflow
