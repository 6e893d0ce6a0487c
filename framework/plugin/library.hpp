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
  const earflow_node_type* address = nullptr;  ///< At which it was registered.
  // Its extensions. The functions of one that it lacks are null.
  earflow_node_copy copy{};
  earflow_node_clear clear{};
  earflow_node_seed seed{};
  earflow_node_end end{};
  earflow_node_summary summary{};
  earflow_node_whole whole{};
};

/// For a type in the program's own memory. Throws an Error with the reason if it is unsound.
std::shared_ptr<const NodeType> load_type(const earflow_node_type* type);

/// Throws an Error with the reason if `path` is no usable plugin. See system/shared_library.hpp.
std::vector<std::shared_ptr<const NodeType>> load_library(const std::string& path,
                                                          bool from_copy = false);

/// Copies a struct that a plugin filled. Fields that the plugin's headers lacked are zero.
template <class Struct>
Struct read_sized(const Struct* from) {
  Struct result{};
  std::memcpy(&result, from, std::min<std::size_t>(from->size, sizeof result));
  return result;
}

}  // namespace earflow
