#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/engine.hpp"
#include "runner/job.hpp"

namespace earflow {

/// Takes a plan from its first sample to its last, whole or block by block. A sample that is not
/// finite throws a NodeError with its place, unless the options say otherwise.
class Runner {
 public:
  /// Throws a GraphError if its buffers would be over the plan's budget.
  Runner(Plan plan, const EngineOptions& options);

  const Plan& plan() const { return engine_.plan(); }
  const EngineOptions& options() const { return options_; }
  Engine& engine() { return engine_; }

  /// Starts from rest. Latency is trimmed, so each output lines up with the inputs and is as long
  /// as the longest one that reaches it.
  RunResult run(const Job& job);

  /// The next frames of a stream, interleaved, with their latency. An input that has fewer has
  /// ended. Each of `outputs` is cut down to what was written; that of a discarded sink is empty.
  /// With one thread it neither allocates nor locks.
  void process(std::size_t frames, std::span<const std::span<const float>> inputs,
               std::span<std::span<float>> outputs);
  /// Ends the stream, and gives the job's sinks what is still to come.
  RunResult flush(const Job& job);
  /// If the stream ended now.
  Lengths lengths(bool tail) const { return {plan(), frames_in_, tail}; }
  bool has_ended() const { return has_ended_; }

  void reset();

 private:
  class BlockFeed;

  void drive(Feed& feed);
  RunResult drive_to_end(const Job& job, const std::vector<std::uint64_t>* ended);

  EngineOptions options_;
  Engine engine_;
  std::vector<std::uint64_t> frames_in_;
  std::vector<std::uint64_t> ends_;  // Of the sources that have ended.
  bool is_at_rest_ = true;
  bool has_ended_ = false;
};

}  // namespace earflow
