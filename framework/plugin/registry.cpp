#include "plugin/registry.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "base/text.hpp"
#include "base/vector_limit.hpp"
#include "system/file_watch.hpp"
#include "system/installation.hpp"

namespace earflow {

namespace fs = std::filesystem;

namespace {

/// Most graphs need only these two, so they are tried first.
bool is_common(const std::string& library) {
  return library.ends_with("/earflow_basic.so") || library.ends_with("/earflow_gammatone.so");
}

}  // namespace

bool is_shipped(const std::string& library) {
  std::error_code ignored;
  const fs::path path = fs::weakly_canonical(library, ignored);
  return path.filename().string().starts_with("earflow_") &&
         fs::equivalent(path.parent_path(), installed_plugin_folder(), ignored);
}

Registry::Registry(std::shared_ptr<WatchedFiles> watched) : watched_(std::move(watched)) {
  apply_vector_limit();
}

void Registry::add(const std::string& path) {
  add_place(path);
  for (const auto& [name, type] : types_) brought_.insert(name);
}

void Registry::add(const earflow_node_type* type) try {
  add_type(load_type(type));
} catch (const Error& error) {
  throw UsageError(std::string("cannot use a node type of the program: ") + error.what());
}

void Registry::add_place(const std::string& path) {
  fs::is_directory(path) ? add_folder(path) : add_library(path);
}

void Registry::add_search_path(const std::vector<std::string>& plugin_paths,
                               bool uses_environment) {
  for (const std::string& path : plugin_paths) {
    try {
      add_place(path);
    } catch (const std::runtime_error& error) {
      throw UsageError(error.what());
    }
  }
  if (const char* variable = uses_environment ? std::getenv("EARFLOW_PLUGIN_PATH") : nullptr) {
    // Unlike on PATH, an empty entry does not mean the working folder.
    for (const std::string_view folder : split(variable, ":")) {
      if (!folder.empty()) add_folder(std::string(folder));
    }
  }
  for (const std::string& path : files_in(installed_plugin_folder(), ".so")) {
    is_shipped(path) ? waiting_.push_back(path) : add_found(path);
  }
  std::stable_partition(waiting_.begin(), waiting_.end(), is_common);
}

void Registry::load_shipped_until(const std::string& name) {
  for (; !waiting_.empty() && !types_.contains(name); waiting_.erase(waiting_.begin()))
    add_found(waiting_.front());
}

bool Registry::has(const std::string& name) {
  load_shipped_until(name);
  return types_.contains(name);
}

void Registry::add_library(const std::string& path) {
  try {
    const std::string real_path = fs::weakly_canonical(path);
    if (real_paths_.contains(real_path)) return;
    const bool is_watched = watched_ && !is_shipped(path);
    if (is_watched) watched_->add_data(path);
    for (const auto& type : load_library(path, is_watched)) add_type(type);
    real_paths_.insert(real_path);
    file_names_.insert(fs::path(path).filename());
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(fmt::format("cannot use plugin {}: {}", quote(path), error.what()));
  }
}

void Registry::add_type(const std::shared_ptr<const NodeType>& type) {
  const auto rival = types_.find(type->name);
  if (rival != types_.end() && is_shipped(type->library)) return;
  if (rival != types_.end() && is_shipped(rival->second->library)) types_.erase(rival);
  types_.emplace(type->name, type);
}

void Registry::add_folder(const std::string& folder) {
  for (const std::string& path : files_in(folder, ".so")) add_found(path);
}

void Registry::add_found(const std::string& path) {
  if (file_names_.contains(fs::path(path).filename())) return;
  try {
    add_library(path);
  } catch (const std::runtime_error& error) {
    faults_.emplace_back(error.what());
  }
}

std::shared_ptr<const NodeType> Registry::find(const std::string& name, const Position& position,
                                               Diagnostics& diagnostics) {
  load_shipped_until(name);
  const auto [first, last] = types_.equal_range(name);
  if (first == last) {
    std::vector<std::string> known;
    for (const auto& type : types()) known.push_back(type->name);
    std::string message =
        "unknown node type " + quote(name) + suggest(name, known, "the types are");
    for (const std::string& fault : faults_) message += " (" + fault + ")";
    diagnostics.error(position, message);
    return nullptr;
  }
  if (std::next(first) != last) {
    diagnostics.error(
        position,
        fmt::format("node type {} is in both {} and {}; rename or remove one", quote(name),
                    quote(first->second->library), quote(std::next(first)->second->library)));
    return nullptr;
  }
  return first->second;
}

std::vector<std::shared_ptr<const NodeType>> Registry::types() {
  load_shipped_until("");
  std::vector<std::shared_ptr<const NodeType>> all;
  for (const auto& [name, type] : types_) all.push_back(type);
  return all;
}

}  // namespace earflow
