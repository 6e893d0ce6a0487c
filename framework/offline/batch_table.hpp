// What a batch must know of its graph before it can fill a table.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "engine/plan.hpp"

namespace earflow {

/// The names of the sinks that get summaries. Only a design can tell, so this tries the `sources`
/// of each of `count` items until one works. Empty if none does. Throws a UsageError if there are
/// no such sinks.
std::vector<std::string> find_summaries(
    const Graph& graph, const PlanOptions& options, std::size_t count,
    const std::function<std::vector<std::string>(std::size_t)>& sources);

/// A short text that changes with the graph's nodes, values and connections, and with `more`.
std::string method_of(const Graph& graph, const std::vector<std::string>& more);

}  // namespace earflow
