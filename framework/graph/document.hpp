// A graph file as it was written, before any node type is known.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/diagnostics.hpp"
#include "base/value.hpp"

namespace earflow {

struct NodeDeclaration {
  std::string name;
  Position position;
  Value type;  ///< Empty after an error.
  std::vector<Entry> parameters;
};

/// One stop of a chain: `node`, or `node.port`.
struct Stop {
  std::string node;
  std::string port;
  Position position;
};

struct Document {
  Position position;
  std::string description;
  std::vector<Value> plugins;
  std::vector<NodeDeclaration> nodes;
  std::vector<std::vector<Stop>> chains;
};

Document read_document(const std::shared_ptr<const SourceText>& source, Diagnostics& diagnostics);

struct Assignment {
  std::size_t node;
  Entry entry;
};

/// Reads `NODE.PARAM=VALUE`, where NODE is one of `nodes`. Errors name `origin` as their file.
std::optional<Assignment> read_assignment(const std::string& origin, const std::string& text,
                                          const std::vector<std::string>& nodes,
                                          Diagnostics& diagnostics);

/// Applies `NODE.PARAM=VALUE`. An empty value or `null` takes away what the file gave.
void apply_override(Document& document, const std::string& text, Diagnostics& diagnostics);

}  // namespace earflow
