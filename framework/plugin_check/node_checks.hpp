// Tests whether a node type keeps the promises of the ABI.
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
  /// Values for its parameters. Required ones that lack one get a guess.
  std::vector<Entry> given;
  std::function<long()> allocation_count;
  /// Called before each check, since the node may crash in it.
  std::function<void(const std::string& check)> starting;
  /// Called after it, with "" if it passed.
  std::function<void(const std::string& fault)> finished;
  double long_seconds;  ///< Of input, for what shows only after a while.
};

void check_node(const NodeTrial& trial);

}  // namespace earflow
