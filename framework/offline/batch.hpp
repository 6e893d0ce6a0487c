// Runs one graph on many files, a file on each thread at a time.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "engine/plan.hpp"
#include "offline/batch_items.hpp"

namespace earflow {

/// How one file went.
struct BatchOutcome {
  std::vector<Diagnostic> graph_warnings = {};  ///< Those that no earlier file has brought up.
  std::vector<std::string> warnings = {};
  std::string error = {};  ///< Empty if its outputs were written.
};

struct BatchOptions {
  PlanOptions plan;
  WayOut way_out;
  unsigned jobs = 1;
  bool tail = false;
  Table* table = nullptr;  ///< If set, gets a row for each file. It is not saved.
  /// Asked often, from any thread. Once it says yes, the files under way are dropped.
  std::function<bool()> stopping;
  /// Called for one file at a time.
  std::function<void(const BatchOutcome&)> report;
};

/// A file that fails is reported, and the rest go on.
void run_batch(const Graph& graph, std::span<const BatchItem> items, const BatchOptions& options);

}  // namespace earflow
