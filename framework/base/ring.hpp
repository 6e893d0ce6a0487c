#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <span>
#include <vector>

namespace earflow {

/// A wait-free queue of samples from one thread to one other.
class Ring {
 public:
  explicit Ring(std::size_t capacity) : samples_(std::max<std::size_t>(capacity, 1)) {}

  std::size_t size() const {
    return written_.load(std::memory_order_acquire) - read_.load(std::memory_order_acquire);
  }
  std::size_t room() const { return samples_.size() - size(); }

  /// Adds all the samples. If they do not fit, adds none and returns false.
  bool push(std::span<const float> from) {
    if (from.size() > room()) return false;
    const std::size_t start = written_.load(std::memory_order_relaxed);
    const std::size_t at = start % samples_.size();
    const std::size_t straight = std::min(from.size(), samples_.size() - at);
    std::copy_n(from.data(), straight, samples_.data() + at);
    std::copy_n(from.data() + straight, from.size() - straight, samples_.data());
    written_.store(start + from.size(), std::memory_order_release);
    return true;
  }

  /// Takes as many samples as there are and as fit. Returns that count.
  std::size_t pop(std::span<float> to) {
    const std::size_t count = std::min(to.size(), size());
    const std::size_t start = read_.load(std::memory_order_relaxed);
    const std::size_t at = start % samples_.size();
    const std::size_t straight = std::min(count, samples_.size() - at);
    std::copy_n(samples_.data() + at, straight, to.data());
    std::copy_n(samples_.data(), count - straight, to.data() + straight);
    read_.store(start + count, std::memory_order_release);
    return count;
  }

  /// Drops up to `most` samples. Returns how many.
  std::size_t skip(std::size_t most) {
    const std::size_t count = std::min(most, size());
    read_.store(read_.load(std::memory_order_relaxed) + count, std::memory_order_release);
    return count;
  }

 private:
  std::vector<float> samples_;
  std::atomic<std::size_t> written_ = 0;
  std::atomic<std::size_t> read_ = 0;
};

}  // namespace earflow
