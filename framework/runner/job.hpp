// Where the frames of a run come from, and where they go.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "base/diagnostics.hpp"

namespace earflow {

/// Stands in for the length of a source that has not ended: eight months at 48 kHz.
inline constexpr std::uint64_t very_long = std::uint64_t{1} << 40;

/// Fills interleaved frames and returns how many; fewer than there is room for only at the end.
using ReadFrames = std::function<std::size_t(std::span<float>)>;
/// Takes frames in the order frames x channels x bands.
using WriteFrames = std::function<void(std::span<const float>)>;

/// `samples` must outlive it. `width` is how many make a frame.
inline ReadFrames memory_reader(std::span<const float> samples, std::size_t width) {
  return [rest = samples, width](std::span<float> room) mutable {
    const std::size_t count = std::min(room.size(), rest.size());
    std::copy_n(rest.begin(), count, room.begin());
    rest = rest.subspan(count);
    return count / width;
  };
}

struct Job {
  std::vector<ReadFrames> sources;
  std::vector<WriteFrames> sinks;  ///< Empty for a sink that the engine discards.
  bool tail = false;
  /// Told how many ticks are done in all passes, now and then. It may throw to end the run.
  std::function<void(std::uint64_t)> progress = {};
  /// Opens a source again, for a further pass. One that has no such function is kept in a temporary
  /// file if that is needed.
  std::vector<std::function<ReadFrames()>> reopen = {};
};

struct SinkTotals {
  std::uint64_t frames = 0;
  float peak = 0;                   ///< The largest magnitude or, of levels in dB, the highest.
  std::vector<float> summary = {};  ///< Channels x bands, if the sink gets one.
};

struct RunResult {
  std::vector<SinkTotals> sinks;
  std::vector<Diagnostic> warnings = {};  ///< From the nodes, at the end of their input.
};

}  // namespace earflow
