#pragma once

#include <string>
#include <vector>

#include "graph/graph.hpp"

namespace earflow {

struct AddedNode {
  std::string type;
  std::vector<Entry> values;
};

/// The graph that makes just one of `graph`'s signals: all its sources, the nodes that lead to
/// `from`, and one sink. Before that sink come the nodes of `ending`.
Graph tap(const Graph& graph, const Connection& from, const std::vector<AddedNode>& ending = {});

/// The signal that a node's output has, or that a sink gets. Without a `port` it is the first.
/// Throws a UsageError if there is none.
Connection find_signal(const Graph& graph, const std::string& node, const std::string& port = "");

}  // namespace earflow
