// Runs an engine from the start of its inputs to the end of its outputs.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "engine/engine.hpp"

namespace earflow {

/// Fills interleaved frames and returns how many; fewer than there is room for only at the end.
using ReadFrames = std::function<std::size_t(std::span<float>)>;
/// Takes frames in the order frames x channels x bands.
using WriteFrames = std::function<void(std::span<const float>)>;

struct OfflineJob {
  std::vector<ReadFrames> sources;
  std::vector<WriteFrames> sinks;  ///< Empty for a sink that the engine discards.
  bool tail = false;
  /// Told how many ticks are done, now and then. It may throw to end the run.
  std::function<void(std::uint64_t)> progress = {};
};

struct SinkTotals {
  std::uint64_t frames = 0;
  float peak = 0;  ///< The largest magnitude or, of levels in dB, the highest.
};

/// Latency is trimmed, so each output lines up with the inputs and is as long as the longest one
/// that reaches it. A sample that is not finite throws std::runtime_error with its place.
std::vector<SinkTotals> run_offline(Engine& engine, const OfflineJob& job);

}  // namespace earflow
