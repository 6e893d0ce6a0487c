#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "graph/document.hpp"
#include "plugin/registry.hpp"

namespace earflow {

/// Finds node types for a graph file and those that it includes. Each file takes a type from its
/// own `plugins` first, and then from those of the files that include it.
class PluginScopes {
 public:
  PluginScopes(const std::vector<std::string>& search_path, Diagnostics& diagnostics)
      : search_path_(search_path), diagnostics_(diagnostics) {}

  /// Around the reading of each file.
  void enter(const Document& document);
  void leave() { open_.pop_back(); }

  /// Null after an error.
  std::shared_ptr<const NodeType> find(const Value& type);
  /// All that the files have named, as absolute paths.
  const std::vector<std::string>& named() const { return named_; }

 private:
  const std::vector<std::string>& search_path_;
  Diagnostics& diagnostics_;
  std::map<std::vector<std::string>, Registry> registries_;  // By the plugins that a file names.
  std::vector<Registry*> open_;
  std::vector<std::string> named_;
};

}  // namespace earflow
