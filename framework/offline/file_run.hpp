// Runs a graph from audio files to output files.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "offline/inputs.hpp"
#include "offline/summaries.hpp"
#include "runner/runner.hpp"
#include "write/writer.hpp"

namespace earflow {

struct FileRunOptions {
  bool tail = false;
  /// Told the seconds that are done, and those in all or 0 if unknown. With several passes
  /// over the input, each counts for its share. May throw to end the run.
  std::function<void(double done, double total)> progress = {};
};

struct FileRunResult : RunResult {
  std::vector<std::string> file_warnings;
};

/// `sink` is one of the plan's `summary_sinks`.
Summary summary_of(const Plan& plan, const RunResult& result, std::size_t sink);

/// For EngineOptions::discarded.
std::vector<bool> discarded_outputs(const std::vector<std::string>& paths);

/// The parameters that a sink was given, as text.
WriteOptions sink_options(const GraphNode& sink);

/// What writing a sink's signal to `path` takes.
WriteRequest write_request(const Plan& plan, std::size_t sink, const std::string& path);

/// `outputs` has a path for each sink. None is touched until all are complete. They then get their
/// names one by one.
FileRunResult run_files(Runner& runner, Inputs& inputs, const std::vector<std::string>& outputs,
                        const FileRunOptions& options);

}  // namespace earflow
