// What a batch consists of: each input, and where its results go.
#pragma once

#include <string>
#include <vector>

namespace earflow {

struct BatchItem {
  std::string input;
  std::vector<std::string> outputs;  ///< One for each sink.
};

/// Expands files, folders and @lists, and fills in `pattern`. The order depends only on the
/// outputs' names, so it is the same on every machine. Throws a UsageError if two would write one
/// file.
std::vector<BatchItem> list_batch(const std::vector<std::string>& inputs,
                                  const std::string& pattern,
                                  const std::vector<std::string>& sinks);

/// Every `count`th item, from number `index` on.
struct Shard {
  std::size_t index = 0;
  std::size_t count = 1;
};
std::vector<BatchItem> take_shard(std::vector<BatchItem> all, Shard shard);

/// Whether all its outputs exist. An output appears only when it is whole.
bool is_finished(const BatchItem& item);

}  // namespace earflow
