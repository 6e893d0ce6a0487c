// Tries whether a node type keeps the promises of the ABI.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "base/value.hpp"
#include "plugin/library.hpp"

namespace earflow {

struct NodeTrial {
  std::shared_ptr<const NodeType> type;
  std::vector<Entry>
      given;  ///< Values for its parameters. Required ones that lack one get a guess.
  std::function<long()> allocation_count;
  /// Told of each check before it starts, since the node may crash in it, and then of its fault or
  /// "".
  std::function<void(const std::string& check)> starting;
  std::function<void(const std::string& fault)> finished;
  double long_seconds;  ///< Of input, for what shows only after a while.
};

void check_node(const NodeTrial& trial);

}  // namespace earflow
