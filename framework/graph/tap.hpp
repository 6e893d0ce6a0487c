#pragma once

#include <string>
#include <vector>

#include "graph/graph.hpp"

namespace earflow {

struct AddedNode {
  std::string type;
  std::vector<Entry> values;
};

/// The graph that makes just some of `graph`'s signals: all its sources, the nodes that lead to
/// those signals, and a sink for each. A node of the type `known` is not run, since the caller has
/// its output: a further source of its name stands in for it.
Graph part_of(const Graph& graph, const std::vector<NamedSignal>& wanted,
              const earflow_node_type* known = nullptr);

/// The part of `graph` that makes one signal, followed by the nodes of `ending` and a sink.
Graph tap(const Graph& graph, const Connection& from, const std::vector<AddedNode>& ending = {});

/// The signal that a node's output has, or that a sink gets. Without a `port` it is the first.
/// Throws a UsageError if there is none.
Connection find_signal(const Graph& graph, const std::string& node, const std::string& port = "");
/// The same by one name: `node`, `node.port`, or one of Graph::inner_ports.
NamedSignal named_signal(const Graph& graph, const std::string& name);

}  // namespace earflow
