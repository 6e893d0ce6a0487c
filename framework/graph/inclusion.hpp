// Graphs as nodes. An included graph is wired like any node, and then replaced by its own nodes.
#pragma once

#include <map>
#include <memory>

#include "graph/graph.hpp"

namespace earflow {

/// The type of a node that includes a graph, as far as its keys go.
const std::shared_ptr<const NodeType>& graph_node_type();

/// A type whose ports are the graph's sources and sinks.
std::shared_ptr<const NodeType> ports_of(const Graph& included);

/// Makes the nodes of a graph that is to be included follow the rate of its own first source, as
/// they do when it runs alone.
void give_own_rate(Graph& included);

/// Warns of values for the sources and sinks of a graph that the node `owner` includes.
void warn_of_lost_values(const Graph& included, const std::string& owner, Diagnostics& diagnostics);

/// Replaces each node that has a graph in `included` by that graph's nodes, and adds its
/// parameters. Both are named outer.inner.
void splice(Graph& graph, const std::map<std::size_t, Graph>& included);

}  // namespace earflow
