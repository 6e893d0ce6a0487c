#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/diagnostics.hpp"

namespace earflow {

/// Decodes a graph. Throws a GraphError if `bytes` are too many or are not text.
std::shared_ptr<const SourceText> decode_source(std::string name, std::string bytes,
                                                std::string folder);

/// Reads and decodes a graph file.
std::shared_ptr<const SourceText> read_source(const std::string& path);

/// The path of the shipped graph of that name.
std::optional<std::string> shipped_graph(const std::string& name);
std::vector<std::string> shipped_graph_names();

/// The file that `graph` means: itself, or else the shipped graph of that name.
std::string find_graph(const std::string& graph);

}  // namespace earflow
