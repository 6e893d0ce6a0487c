#pragma once

#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "base/value.hpp"
#include "graph/loader.hpp"
#include "plugin/registry.hpp"

namespace earflow {

/// Finds node types for a graph file and those that it includes. Each file takes a type from its
/// own `plugins` first, and then from those of the files that include it.
class PluginScopes {
 public:
  /// By the plugins that a file names.
  using Registries = std::map<std::vector<std::string>, Registry>;

  PluginScopes(Registries& registries, const LoadOptions& options, Diagnostics& diagnostics)
      : registries_(registries), options_(options), diagnostics_(diagnostics) {}

  /// Around the reading of each file.
  void enter(const std::vector<Value>& plugins);
  void leave() { open_.pop_back(); }

  bool has(const std::string& type) { return open_.back()->has(type); }
  std::vector<std::shared_ptr<const NodeType>> types() { return open_.back()->types(); }
  /// Null after an error.
  std::shared_ptr<const NodeType> find(const Value& type);

 private:
  Registries& registries_;
  const LoadOptions& options_;
  Diagnostics& diagnostics_;
  std::vector<Registry*> open_;
  std::set<const Registry*> entered_;  // The others were made for another text.
};

}  // namespace earflow
