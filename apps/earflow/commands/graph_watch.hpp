#pragma once

#include <algorithm>
#include <set>
#include <string>
#include <vector>

#include "graph/graph.hpp"
#include "system/file_watch.hpp"

namespace earflow::app {

/// Follows a graph's file, and those that it includes.
class GraphWatch {
 public:
  explicit GraphWatch(const std::string& path) : watches_{FileWatch(path)} {}

  /// Call this often, with the graph as it is now.
  bool changed(const Graph& graph) {
    for (const std::string& path : graph.included_files) {
      if (included_.insert(path).second) watches_.emplace_back(path);
    }
    return std::count_if(watches_.begin(), watches_.end(),
                         [](FileWatch& watch) { return watch.changed(); }) > 0;
  }

 private:
  std::vector<FileWatch> watches_;
  std::set<std::string> included_;
};

}  // namespace earflow::app
