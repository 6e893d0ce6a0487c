#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "base/ring.hpp"

namespace earflow {

/// Carries samples from a capture thread to a playback thread, which neither wait for each other
/// nor keep quite the same time. A cushion of samples takes up the difference.
class InputRelay {
 public:
  /// All in samples, and whole frames.
  InputRelay(std::size_t block, std::size_t cushion, std::size_t capacity)
      : ring_(capacity), block_(block), cushion_(cushion) {}

  /// On the capture thread. What finds no room is lost, and `take` counts that.
  void put(std::span<const float> samples) {
    if (!ring_.push(samples)) overflowed_ = true;
  }

  /// On the playback thread: the next block, or null while the cushion fills.
  const float* take() {
    const bool overflowed = overflowed_.exchange(false);
    if (flowing_ && (overflowed || ring_.size() < block_.size())) {
      flowing_ = false;
      ++breaks_;
    }
    if (!flowing_) {
      const std::size_t waiting = ring_.size();
      if (waiting < cushion_) return nullptr;
      // Any more than the cushion would stay on as latency.
      for (std::size_t excess = waiting - cushion_; excess > 0;)
        excess -= ring_.pop(std::span(block_).first(std::min(excess, block_.size())));
      flowing_ = true;
    }
    ring_.pop(block_);
    return block_.data();
  }

  /// How often the flow was broken, by too few samples or too many.
  std::uint64_t breaks() const { return breaks_; }

 private:
  Ring ring_;
  std::vector<float> block_;
  std::size_t cushion_;
  bool flowing_ = false;
  std::atomic<bool> overflowed_ = false;
  std::atomic<std::uint64_t> breaks_ = 0;
};

}  // namespace earflow
