// Graphs as nodes. An included graph is wired like any node, and then replaced by its own nodes.
#pragma once

#include <map>
#include <memory>

#include "graph/graph.hpp"

namespace earflow {

/// Describes `type: graph` and its key `file`. The real ports of such a node come from `ports_of`.
const std::shared_ptr<const NodeType>& graph_node_type();

/// A type whose ports are the graph's sources and sinks.
std::shared_ptr<const NodeType> ports_of(const Graph& included);

/// Makes the nodes of a graph that is to be included follow the rate of its own first source, as
/// they do when it runs alone.
void give_own_rate(Graph& included);

/// Warns of values that have no effect, because the sources and sinks that they are for become mere
/// ports of the node `owner`.
void warn_of_lost_values(const Graph& included, const std::string& owner, Diagnostics& diagnostics);

/// Replaces each node that has a graph in `included` by that graph's nodes, and adds its
/// parameters. Both are named outer.inner.
void splice(Graph& graph, const std::map<std::size_t, Graph>& included);

}  // namespace earflow
