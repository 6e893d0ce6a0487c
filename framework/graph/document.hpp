// A graph file as it was written, before any node type is known.
#pragma once

#include <memory>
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
  std::vector<Entry> taken_away = {};  ///< Set to null from outside, though the file gave none.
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

}  // namespace earflow
