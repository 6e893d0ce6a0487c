// Which file each source and sink of a graph gets: `[NODE=]FILE` from the user, or its own `file`.
#pragma once

#include <string>
#include <vector>

#include "graph/graph.hpp"

namespace earflow {

/// One path for each of the graph's sources or sinks, and "" where there is none.
/// Throws a UsageError if an assignment is ambiguous, or if two nodes would share what they cannot.
/// Messages call the option `flag`, where that is not -i or -o.
std::vector<std::string> assign_paths(const Graph& graph, Role role,
                                      const std::vector<std::string>& assignments,
                                      bool use_own_files = true, const char* flag = nullptr);

/// The same, but a node without a path is an error. A lone `null` serves every sink.
std::vector<std::string> require_paths(const Graph& graph, Role role,
                                       const std::vector<std::string>& assignments);

/// The same for the sinks of a graph that has these `summaries`. Then no sink needs a path: a
/// summary without one gets "", and any other `null`. A file without a NODE goes to `out`, if that
/// is the only sink that gets no summary.
std::vector<std::string> paths_beside_summaries(const Graph& graph,
                                                const std::vector<std::size_t>& summaries,
                                                std::vector<std::string> assignments);

/// Where a graph has one source or sink, `NAME=FILE` with another NAME is all taken as the file's
/// name. This gives a warning for each such assignment, unless the disk shows that it is a path.
std::vector<std::string> doubtful_assignments(const Graph& graph, Role role,
                                              const std::vector<std::string>& assignments);

}  // namespace earflow
