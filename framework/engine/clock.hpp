#pragma once

#include <cmath>
#include <cstdint>

namespace earflow {

/// A graph's one clock. It ticks at the highest rate that enters the graph, and by tick t every
/// signal of rate r has had exactly floor(t r / rate) frames. So signals of one rate are always in
/// step, whatever lies between them and however the ticks are cut into blocks.
struct Clock {
  /// What a count of frames can lose by being rounded down.
  static constexpr std::uint64_t rounding_frames = 1;

  double rate = 0;

  std::uint64_t frames_by(std::uint64_t ticks, double signal_rate) const {
    if (signal_rate == rate) return ticks;
    return static_cast<std::uint64_t>(static_cast<double>(ticks) * signal_rate / rate);
  }

  /// The first tick by which a signal has had that many frames.
  std::uint64_t ticks_for(std::uint64_t frames, double signal_rate) const {
    if (signal_rate == rate) return frames;
    if (signal_rate == 0) return 0;
    auto ticks = static_cast<std::uint64_t>(static_cast<double>(frames) * rate / signal_rate);
    while (frames_by(ticks, signal_rate) < frames) ++ticks;
    return ticks;
  }

  /// The most frames that a signal can have in a span of that many ticks, whose two ends are each
  /// rounded. A stream gives a summary's one frame again for each span.
  std::uint64_t most_frames(std::uint64_t ticks, double signal_rate) const {
    if (signal_rate == rate) return ticks;
    if (signal_rate == 0) return 1;
    return frames_by(ticks, signal_rate) + 2 * rounding_frames;
  }
};

}  // namespace earflow
