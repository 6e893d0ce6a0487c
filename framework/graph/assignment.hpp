#pragma once

#include <optional>
#include <string>

#include "base/value.hpp"

namespace earflow {

/// NODE.PARAM=VALUE, where NODE may reach into included graphs, as in outer.inner.
struct Assignment {
  std::string node;
  Position position;
  Entry entry;
};

/// Errors name `origin` as their file.
std::optional<Assignment> read_assignment(const std::string& origin, const std::string& text,
                                          Diagnostics& diagnostics);

}  // namespace earflow
