#pragma once

#include <memory>
#include <string>

#include "commands/graph_options.hpp"
#include "server/controlled.hpp"
#include "system/file_watch.hpp"

namespace earflow::app {

/// Follows a graph's file, and all that it reads, for --watch.
class GraphWatch {
 public:
  /// Make it before `options` loads a graph or gives out its facilities.
  explicit GraphWatch(GraphOptions& options) : options_(options) { options.watch_with(files_); }

  /// Call this often.
  bool changed() { return files_->changed(); }
  /// Loads the graph again, and prints how that went. Returns the error, or "".
  std::string reload(Controlled& controlled, bool quiet) const;

 private:
  const GraphOptions& options_;
  std::shared_ptr<WatchedFiles> files_ = std::make_shared<WatchedFiles>();
};

}  // namespace earflow::app
