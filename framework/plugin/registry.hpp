#pragma once

#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "base/diagnostics.hpp"
#include "plugin/library.hpp"

namespace earflow {

class WatchedFiles;

/// Whether a plugin is one of earflow's own, in the installed folder.
bool is_shipped(const std::string& library);

/// The node types that a graph can use. Add places in the order in which they are to be searched.
class Registry {
 public:
  /// With `watched`, the user's plugins are added to that, and are loaded from private copies, so
  /// that they can be rebuilt while they run.
  explicit Registry(std::shared_ptr<WatchedFiles> watched = nullptr);

  /// Adds a library or a folder that the user named. Throws std::runtime_error if it is unusable.
  void add(const std::string& path);
  /// Adds a type from memory. Throws a UsageError if it is unsound.
  void add(const earflow_node_type* type);

  /// Adds `plugin_paths`, then EARFLOW_PLUGIN_PATH, then the installed folder. To start quickly, a
  /// shipped plugin is loaded only when a type is still missing.
  void add_search_path(const std::vector<std::string>& plugin_paths, bool uses_environment = true);

  bool has(const std::string& name);
  /// Whether a library that came by `add` has the type.
  bool was_brought(const std::string& name) const { return brought_.contains(name); }
  /// A type of the user's hides one that earflow ships. Null, with an error at `position`, unless
  /// exactly one is left.
  std::shared_ptr<const NodeType> find(const std::string& name, const Position& position,
                                       Diagnostics& diagnostics);
  /// Sorted by name.
  std::vector<std::shared_ptr<const NodeType>> types();
  /// Why libraries in the folders were passed over, a sentence each.
  const std::vector<std::string>& faults() const { return faults_; }

 private:
  void add_place(const std::string& path);
  void add_library(const std::string& path);
  void add_type(const std::shared_ptr<const NodeType>& type);
  void add_folder(const std::string& folder);
  /// As on PATH, a library that was found in a folder hides later ones of the same file name.
  void add_found(const std::string& path);
  void load_shipped_until(const std::string& name);

  std::shared_ptr<WatchedFiles> watched_;
  std::multimap<std::string, std::shared_ptr<const NodeType>> types_;
  std::set<std::string> brought_;
  std::set<std::string> real_paths_;
  std::set<std::string> file_names_;
  std::vector<std::string> faults_;
  std::vector<std::string> waiting_;  // Shipped plugins that are not loaded yet.
};

}  // namespace earflow
