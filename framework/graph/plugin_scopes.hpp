#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "base/value.hpp"
#include "plugin/registry.hpp"

namespace earflow {

/// Finds node types for a graph file and those that it includes. Each file takes a type from its
/// own `plugins` first, and then from those of the files that include it.
class PluginScopes {
 public:
  /// By the plugins that a file names.
  using Registries = std::map<std::vector<std::string>, Registry>;

  PluginScopes(Registries& registries, const std::vector<std::string>& search_path,
               const std::vector<const earflow_node_type*>& own_types, Diagnostics& diagnostics)
      : registries_(registries),
        search_path_(search_path),
        own_types_(own_types),
        diagnostics_(diagnostics) {}

  /// Around the reading of each file.
  void enter(const std::vector<Value>& plugins);
  void leave() { open_.pop_back(); }

  bool has(const std::string& type) { return open_.back()->has(type); }
  /// Null after an error.
  std::shared_ptr<const NodeType> find(const Value& type);

 private:
  Registries& registries_;
  const std::vector<std::string>& search_path_;
  const std::vector<const earflow_node_type*>& own_types_;
  Diagnostics& diagnostics_;
  std::vector<Registry*> open_;
};

}  // namespace earflow
