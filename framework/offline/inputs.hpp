#pragma once

#include <deque>
#include <earflow/earflow.hpp>
#include <span>
#include <string>
#include <vector>

#include "engine/plan.hpp"
#include "read/audio_reader.hpp"
#include "runner/job.hpp"

namespace earflow {

/// What feeds each of a graph's sources for one run: an open file, or samples in memory.
class Inputs {
 public:
  Inputs(const Graph& graph, const std::vector<std::string>& paths);
  /// Throws std::invalid_argument if they do not fit the graph's sources.
  Inputs(const Graph& graph, std::span<const RunInput> inputs);
  Inputs(const Inputs&) = delete;
  Inputs& operator=(const Inputs&) = delete;

  const std::vector<Format>& formats() const { return formats_; }
  /// A job that reads these inputs, and has no sinks yet.
  Job job(bool tail) const {
    return {.sources = sources_, .sinks = {}, .tail = tail, .reopen = reopen_};
  }
  /// The frames of each input, or `unknown_length`. A file may give fewer than its header promises.
  const std::vector<std::uint64_t>& promised() const { return promised_; }
  /// The same, but `unknown_length` for every file.
  const std::vector<std::uint64_t>& certain() const { return certain_; }

  /// After the run: the flaws of the files, and why a sink got no frames. `outputs` has a path for
  /// each sink, or is empty.
  std::vector<std::string> warnings(const Plan& plan, const RunResult& result,
                                    const std::vector<std::string>& outputs = {}) const;

 private:
  void open(const std::string& path, double array_rate);
  ReadFrames reader_of(const std::string& path, double array_rate);
  const char* why_empty(const Plan& plan, std::size_t sink) const;

  std::deque<AudioReader> readers_;
  std::vector<Format> formats_;
  std::vector<ReadFrames> sources_;
  std::vector<std::function<ReadFrames()>> reopen_;
  std::vector<std::uint64_t> promised_;
  std::vector<std::uint64_t> certain_;
};

/// Throws std::invalid_argument unless a graph can be designed for these.
void check_inputs(const Graph& graph, std::span<const Format> inputs, double rate_without_sources);

}  // namespace earflow
