#pragma once

#include <string>
#include <vector>

#include "base/value.hpp"

namespace earflow {

/// A value from outside a graph's file. The name is that of one of the graph's own parameters, or
/// NODE.PARAM, where NODE may reach into included graphs, as in outer.inner. An empty value takes
/// away what the file gives a node.
struct Assignment : Entry {
  /// Of two values that exclude each other, the higher rank wins. The file's own have 0.
  std::size_t rank = 1;
};

using Assignments = std::vector<Assignment>;

/// From texts NAME=VALUE, with the value in YAML. Errors name `origin` as their file. Throws a
/// GraphError.
Assignments read_assignments(const std::string& origin, const std::vector<std::string>& texts);

/// Both as one list, in which the later ones outrank and replace the earlier.
Assignments followed_by(Assignments earlier, const Assignments& later);

}  // namespace earflow
