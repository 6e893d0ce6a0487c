// What a batch consists of: each input, and where its results go.
#pragma once

#include <string>
#include <vector>

#include "engine/plan.hpp"
#include "offline/table.hpp"

namespace earflow {

struct BatchItem {
  std::string input;                 ///< The file of the corpus.
  std::vector<std::string> sources;  ///< A file for each source.
  std::vector<std::string> outputs;  ///< One for each sink.
};

/// Every `count`th item, from number `index` on.
struct Shard {
  std::size_t index = 0;
  std::size_t count = 1;
};

struct BatchRequest {
  std::vector<std::string> inputs;         ///< See find_corpus.
  std::string pattern;                     ///< Of the outputs. With a table, it may be empty.
  std::vector<std::string> partners = {};  ///< From --with, each SOURCE=PATTERN.
  Shard shard = {};
  bool force = false;      ///< Also redo the items whose outputs exist.
  Table* table = nullptr;  ///< If set, it takes the summaries, and is made ready for them.
  PlanOptions plan = {};   ///< To find out which sinks get summaries.
  bool tail = false;
};

struct BatchList {
  std::vector<BatchItem> items;  ///< Those that are to be done.
  std::size_t finished = 0;      ///< How many are left out because their results exist.
  std::string passed_over;       ///< See Corpus::passed_over_text.
  std::vector<std::string> warnings;
};

/// The order depends only on the outputs' names, so it is the same on every machine. Throws a
/// UsageError if two items would write one file, or one would write a file that the batch reads.
BatchList list_batch(const Graph& graph, const BatchRequest& request);

}  // namespace earflow
