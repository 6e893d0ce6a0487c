#pragma once

#include <earflow/node.h>
#include <earflow/helper/description.hpp>

#include <algorithm>
#include <cstring>
#include <memory>
#include <string>
#include <vector>

namespace earflow {

/// A node type from a plugin, with a description that has been checked.
struct NodeType : Description {
  earflow_node_type functions{};
  std::string library;
};

/// Throws std::runtime_error with the reason if `path` is no usable plugin. A library stays loaded
/// for good, because what it made (exceptions, thread-local data) may outlive any owner.
std::vector<std::shared_ptr<const NodeType>> load_library(const std::string& path);

/// Copies a struct that a plugin filled. Fields that the plugin's headers lacked are zero.
template <class Struct>
Struct read_sized(const Struct* from) {
  Struct result{};
  std::memcpy(&result, from, std::min<std::size_t>(from->size, sizeof result));
  return result;
}

}  // namespace earflow
