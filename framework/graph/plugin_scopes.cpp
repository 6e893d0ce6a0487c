#include "graph/plugin_scopes.hpp"

#include <algorithm>
#include <filesystem>

namespace earflow {

void PluginScopes::enter(const std::vector<Value>& plugins) {
  namespace fs = std::filesystem;
  std::vector<std::string> paths;
  for (const Value& plugin : plugins)
    paths.push_back(fs::path(plugin.position.source->folder) / plugin.text);
  if (paths.empty() && !open_.empty()) return open_.push_back(open_.back());

  const auto [found, is_new] = registries_.try_emplace(paths, options_.watched);
  Registry& registry = found->second;
  open_.push_back(&registry);
  entered_.insert(&registry);
  if (!is_new) return;
  for (std::size_t i = 0; i < paths.size(); ++i) {
    try {
      registry.add(paths[i]);
    } catch (const std::runtime_error& error) {
      diagnostics_.error(plugins[i].position, error.what());
    }
  }
  for (const earflow_node_type* type : options_.node_types) registry.add(type);
  registry.add_search_path(options_.plugin_paths, options_.uses_environment);
}

std::shared_ptr<const NodeType> PluginScopes::find(const Value& type) {
  const auto from = [&](Registry& registry) {
    return registry.find(type.text, type.position, diagnostics_);
  };
  const auto innermost = std::find_if(open_.rbegin(), open_.rend(), [&](const Registry* scope) {
    return scope->was_brought(type.text);
  });
  if (innermost != open_.rend()) return from(**innermost);
  if (open_.back()->has(type.text)) return from(*open_.back());
  // A file may also rely on what a file that was included earlier has brought.
  for (auto& [paths, registry] : registries_) {
    if (entered_.contains(&registry) && registry.was_brought(type.text)) return from(registry);
  }
  return from(*open_.back());
}

}  // namespace earflow
