// What a graph file declares, before any node type is known.
#pragma once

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

struct Declarations {
  Position position;
  std::string description;
  std::vector<Value> plugins;
  std::vector<NodeDeclaration> nodes;
  std::vector<std::vector<Stop>> chains;
};

Declarations read_declarations(const Value& root, Diagnostics& diagnostics);

}  // namespace earflow
