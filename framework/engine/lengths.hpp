#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/plan.hpp"

namespace earflow {

/// How many frames, from time 0 on, belong to each signal of a plan, given those of its sources.
/// Where paths join, the longest counts. Any length may be `unknown_length`.
///
/// Only its constructors allocate.
class Lengths {
 public:
  /// For sources whose ends are not known. `with_tail` adds the time that nodes need to ring out.
  explicit Lengths(const Plan& plan, bool with_tail = false);
  Lengths(const Plan& plan, std::span<const std::uint64_t> sources, bool with_tail = false);

  void update(std::span<const std::uint64_t> sources);
  /// The length of a whole-signal node's output is unknown until this says it. Then `update`.
  void set_whole(const Signal& signal, std::uint64_t frames) { outputs_[signal.index] = {frames}; }

  /// For a signal that lasts as long as what it joins, as a summary does, this is
  /// EARFLOW_AS_LONG_AS_JOINED.
  std::uint64_t of(const Signal& signal) const { return outputs_[signal.index].frames; }
  /// Whether it goes on in time without a length of its own, as a generator may.
  bool is_endless(const Signal& signal) const {
    return !signal.format.is_summary() && of(signal) == EARFLOW_AS_LONG_AS_JOINED;
  }
  /// That of a node's inputs together.
  std::uint64_t of_input(std::size_t node) const { return inputs_[node]; }
  /// An endless signal lasts there as long as the longest source.
  std::uint64_t of_sink(std::size_t sink) const;

  /// How many ticks a pass takes for every sink to get its length, and every node that waits for
  /// the end of its input too, or `unknown_length`.
  std::uint64_t ticks_to_finish(std::size_t pass = 0) const;

 private:
  struct Length {
    std::uint64_t frames = unknown_length;
    /// How many of them are due to rounding. 1000 frames at 44.1 kHz become 363 at 16 kHz, of which
    /// 0.19 are. See EARFLOW_ROUNDS_LENGTH.
    double excess = 0;
  };

  std::uint64_t of_longest_source(double rate) const;
  std::uint64_t join(std::size_t node) const;
  double input_excess(std::size_t node) const;
  Length find_output(std::size_t node, std::uint32_t port) const;

  const Plan* plan_;
  bool with_tail_;
  std::vector<std::uint64_t> inputs_;
  std::vector<Length> outputs_;
};

/// The frame at which a signal ends, counted with its latency. An unknown end is never reached.
inline std::uint64_t end_frame(std::uint64_t latency, std::uint64_t length) {
  return length > unknown_length - latency ? unknown_length : latency + length;
}

}  // namespace earflow
