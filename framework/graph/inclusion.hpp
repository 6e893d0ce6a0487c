// Graphs as nodes. An included graph is wired like any node, and then replaced by its own nodes.
#pragma once

#include <map>
#include <memory>

#include "graph/graph.hpp"

namespace earflow {

/// The type of a node that includes a graph, as far as its keys go.
Description graph_node_description();

/// A type whose ports are the graph's sources and sinks.
std::shared_ptr<const NodeType> ports_of(const Graph& included);

/// Replaces each node that has a graph in `included` by that graph's nodes, named outer.inner.
std::vector<GraphNode> splice(std::vector<GraphNode> nodes,
                              const std::map<std::size_t, Graph>& included);

}  // namespace earflow
