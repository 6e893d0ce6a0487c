#pragma once

#include <map>
#include <string>
#include <vector>

#include "graph/declarations.hpp"
#include "graph/graph.hpp"
#include "graph/order.hpp"

namespace earflow {

/// Fills in each node's inputs from the chains, and reports unknown names, loose inputs and ports
/// with too many connections. Nodes without a type are passed over, having their own error.
/// Returns every arrow between known nodes, even a faulty one, so that cycles are reported too.
std::vector<Edge> connect(std::vector<GraphNode>& nodes,
                          const std::vector<std::vector<Stop>>& chains, Diagnostics& diagnostics);

/// For Document::is_input, once the chains are known to be valid.
std::map<std::string, bool> sides_of_ports(const std::vector<GraphNode>& nodes,
                                           const std::vector<std::vector<Stop>>& chains);

}  // namespace earflow
