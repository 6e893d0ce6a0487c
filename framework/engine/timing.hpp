// The arithmetic of latency, lag and priming. docs/architecture.md defines these words, and works
// an example.
#pragma once

#include <earflow/helper/context.hpp>

#include <cstdint>
#include <span>

#include "plugin/instance.hpp"

namespace earflow {

/// How many of a signal's frames come before its time 0.
struct Lateness {
  std::uint64_t latency = 0;
  /// The first of those: silence that the engine put there. The rest is what nodes have made.
  std::uint64_t padding = 0;

  void add_padding(std::uint64_t frames) {
    latency += frames;
    padding += frames;
  }
};

/// That of a node's inputs, once the earlier ones have been delayed to match the latest.
Lateness joined(std::span<const Lateness> inputs);

/// Whether a node writes in its own time, since it changes the rate or lags. Such a node starts at
/// time 0, and a queue behind it lets frames out as the clock asks for them.
bool is_paced(const Instance& instance);

/// One output of a paced node. All counts are in frames of that output.
class Pace {
 public:
  Pace(double input_rate, const Output& output)
      : input_rate_(input_rate), rate_(output.format.rate), lag_(output.timing.lag) {}

  /// The silence that its queue starts with, so that it never runs dry.
  std::uint64_t priming(std::uint64_t input_latency) const;
  /// The most that the node may write in one call of up to `input_frames`.
  std::uint64_t room(std::uint64_t input_frames) const;
  /// The least and the most that the node may have written after `input_frames` in all.
  std::uint64_t least_written(std::uint64_t input_frames) const;
  std::uint64_t most_written(std::uint64_t input_frames) const;

 private:
  double exactly(std::uint64_t input_frames) const {
    return static_cast<double>(input_frames) * rate_ / input_rate_;
  }
  std::uint64_t rounded_up(std::uint64_t input_frames) const;

  double input_rate_;
  double rate_;
  std::uint64_t lag_;
};

}  // namespace earflow
