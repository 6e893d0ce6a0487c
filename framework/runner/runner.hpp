#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/engine.hpp"
#include "runner/job.hpp"
#include "runner/whole_feed.hpp"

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
  /// as the longest one that reaches it. It makes as many passes over the input as the plan needs.
  RunResult run(const Job& job);

  /// The next frames of a stream, interleaved, with their latency. An input that has fewer has
  /// ended. Each of `outputs` is cut down to what was written; that of a discarded sink is empty.
  /// A summary gives its value so far. With one thread it neither allocates nor locks.
  void process(std::size_t frames, std::span<const std::span<const float>> inputs,
               std::span<std::span<float>> outputs);
  /// The same with a buffer for each channel: those of the first source, then of the next, and so
  /// on, and likewise for the sinks. `written` gets each sink's frames, as far as it has room.
  void process_planar(std::size_t frames, std::span<const float* const> inputs,
                      std::span<float* const> outputs, std::span<std::size_t> written);
  /// See EngineOptions::mute_not_finite. For any thread.
  std::uint64_t muted() const { return muted_; }
  /// The value of a sink's summary, channels x bands, as of the engine's last `summarise`.
  void read_summary(std::size_t sink, std::span<float> values) const;
  /// Ends the stream, and gives the job's sinks what is still to come.
  RunResult flush(const Job& job);
  /// If the stream ended now.
  Lengths lengths(bool tail) const { return {plan(), frames_in_, tail}; }
  bool has_ended() const { return has_ended_; }

  /// See Engine::reset.
  void reset(std::optional<std::uint64_t> seed = {});

 private:
  class BlockFeed;
  class PlanarFeed;

  void drive(Feed& feed);
  /// Returns the ticks that are done, with those of earlier passes.
  std::uint64_t drive_pass(const Job& job, WholeFeed::Pass pass, RunResult& result);
  void take_summaries(const Job& job, RunResult& result);
  void give_summaries(const Job& job, RunResult& result) const;

  EngineOptions options_;
  Engine engine_;
  std::vector<std::uint64_t> frames_in_;
  std::vector<std::uint64_t> ends_;  // Of the sources that have ended.
  std::atomic<std::uint64_t> muted_ = 0;
  bool is_at_rest_ = true;
  bool has_ended_ = false;
};

}  // namespace earflow
