#pragma once

#include <set>
#include <string>
#include <vector>

#include "commands/graph_options.hpp"
#include "server/controlled.hpp"
#include "system/file_watch.hpp"

namespace earflow::app {

/// Follows a graph's file, and those that it includes, for --watch.
class GraphWatch {
 public:
  explicit GraphWatch(const GraphOptions& options);

  /// Call this often.
  bool changed(const Controlled& controlled);
  /// Loads the graph again, and prints how that went. Returns the error, or "".
  std::string reload(Controlled& controlled, bool quiet) const;

 private:
  const GraphOptions& options_;
  std::vector<FileWatch> watches_;
  std::set<std::string> included_;
};

}  // namespace earflow::app
