// What comes out of a sink starts with its latency, and goes on for as long as the engine runs.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "base/formats.hpp"
#include "engine/lengths.hpp"

namespace earflow {

/// The frames of a sink that belong to its signal, counted from the start of the run.
struct KeptFrames {
  KeptFrames(std::uint64_t latency, std::uint64_t length)
      : first(latency), last(end_frame(latency, length)) {}

  std::uint64_t first;
  std::uint64_t last;
};

/// Picks those out of a stream of interleaved frames. It does not allocate.
class Trimmer {
 public:
  Trimmer(const Format& format, std::uint64_t latency)
      : width_(width_of(format)), latency_(latency) {}

  /// The part of the next frames that lies within the signal's `length`.
  std::span<const float> pass(std::span<const float> samples, std::uint64_t length) {
    const KeptFrames kept(latency_, length);
    const std::uint64_t start = seen_;
    seen_ += samples.size() / width_;
    const auto place = [&](std::uint64_t frame) {
      return (std::clamp(frame, start, seen_) - start) * width_;
    };
    return samples.subspan(place(kept.first), place(kept.last) - place(kept.first));
  }

 private:
  std::size_t width_;
  std::uint64_t latency_;
  std::uint64_t seen_ = 0;
};

}  // namespace earflow
