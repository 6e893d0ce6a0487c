#pragma once

#include <algorithm>
#include <cstddef>
#include <earflow/format.hpp>
#include <vector>

namespace earflow {

/// A first-in, first-out queue of frames for one thread, which starts with some silence in it.
class FrameQueue {
 public:
  FrameQueue(const Format& format, std::size_t priming, std::size_t capacity)
      : ring_(format.bands * capacity),
        silence_(format.silence()),
        bands_(format.bands),
        priming_(priming) {
    reset();
  }

  void reset() {
    std::fill(ring_.begin(), ring_.end(), silence_);
    head_ = 0;
    size_ = bands_ * priming_;
  }

  /// False, with nothing done, if there is no room.
  bool push(const float* samples, std::size_t frames) {
    const std::size_t count = frames * bands_;
    if (size_ + count > ring_.size()) return false;
    const std::size_t tail = (head_ + size_) % ring_.size();
    const std::size_t straight = std::min(count, ring_.size() - tail);
    std::copy_n(samples, straight, ring_.data() + tail);
    std::copy_n(samples + straight, count - straight, ring_.data());
    size_ += count;
    return true;
  }

  /// False, with nothing done, if there are too few frames.
  bool pop(float* samples, std::size_t frames) {
    const std::size_t count = frames * bands_;
    if (count > size_) return false;
    const std::size_t straight = std::min(count, ring_.size() - head_);
    std::copy_n(ring_.data() + head_, straight, samples);
    std::copy_n(ring_.data(), count - straight, samples + straight);
    head_ = (head_ + count) % ring_.size();
    size_ -= count;
    return true;
  }

 private:
  std::vector<float> ring_;
  float silence_;
  std::size_t bands_;
  std::size_t priming_;
  std::size_t size_ = 0;
  std::size_t head_ = 0;
};

}  // namespace earflow
