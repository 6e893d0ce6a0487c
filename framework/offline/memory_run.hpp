// Runs a graph from samples in memory, or files, to samples in memory.
#pragma once

#include <deque>
#include <earflow/earflow.hpp>
#include <span>
#include <vector>

#include "read/audio_reader.hpp"
#include "runner/runner.hpp"

namespace earflow {

/// Throws std::invalid_argument unless a graph can be designed for these.
void check_inputs(const Graph& graph, std::span<const Format> inputs, double rate_without_sources);

class MemoryRun {
 public:
  /// Opens the files. Throws std::invalid_argument if the inputs do not fit the graph's sources.
  MemoryRun(const Graph& graph, std::span<const RunInput> inputs);

  const std::vector<Format>& formats() const { return formats_; }
  /// Call this once, with a runner for those formats. Warnings are left in `diagnostics`.
  std::vector<RunOutput> run(Runner& runner, const RunOptions& options, Diagnostics& diagnostics);

 private:
  std::deque<AudioReader> readers_;
  std::vector<Format> formats_;
  std::vector<std::uint64_t> frames_;
  std::vector<ReadFrames> sources_;
};

}  // namespace earflow
