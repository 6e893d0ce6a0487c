// Runs a graph from audio files to output files.
#pragma once

#include <deque>
#include <functional>
#include <string>
#include <vector>

#include "read/audio_reader.hpp"
#include "runner/runner.hpp"
#include "write/writer.hpp"

namespace earflow {

/// The open files of a graph's sources, in their order.
class Inputs {
 public:
  Inputs(const Graph& graph, const std::vector<std::string>& paths);
  std::deque<AudioReader>& readers() { return readers_; }
  std::vector<Format> formats() const;
  std::vector<ReadFrames> sources();

 private:
  std::deque<AudioReader> readers_;
};

struct FileRunOptions {
  bool tail = false;
  /// Told the seconds that are done, and those in all or 0 if unknown. May throw to end the run.
  std::function<void(double done, double total)> progress = {};
};

struct FileRunResult : RunResult {
  std::vector<std::string> file_warnings;
};

/// For EngineOptions::discarded.
std::vector<bool> discarded_outputs(const std::vector<std::string>& paths);

/// The words that a sink was given.
WriteOptions sink_options(const GraphNode& sink);

/// What writing a sink's signal to `path` takes.
WriteRequest write_request(const Plan& plan, std::size_t sink, const std::string& path);

/// The warning for a sink that got no frames.
std::string why_empty(const Plan& plan, std::size_t sink, const std::string& path,
                      bool inputs_are_empty);

/// `outputs` has a path for each sink. If this throws, none of them has been touched.
FileRunResult run_files(Runner& runner, Inputs& inputs, const std::vector<std::string>& outputs,
                        const FileRunOptions& options);

}  // namespace earflow
