#pragma once

#include <algorithm>
#include <cstddef>

#include "base/memory.hpp"

namespace earflow {

/// A first-in, first-out queue of frames for one thread, which starts with some silence in it.
///
/// Frames are written and read where they lie, up to `most_frames` at a time. It is a ring with
/// that much room after its end, so only a run of frames that wraps around has a part copied.
class FrameQueue {
 public:
  struct Shape {
    std::size_t bands;
    std::size_t priming;   ///< The frames of silence.
    std::size_t capacity;  ///< It must hold `most_frames` more than are ever left in it.
    std::size_t most_frames;
  };

  FrameQueue(Shape shape, float silence)
      : shape_(shape),
        silence_(silence),
        samples_(shape.bands * (shape.capacity + shape.most_frames)) {
    reset();
  }

  void reset() {
    std::fill_n(at(0), shape_.priming * shape_.bands, silence_);
    head_ = 0;
    size_ = shape_.priming;
  }

  /// Where the next frames are to be written.
  float* back() const { return at(tail()); }

  /// Takes in so many frames from there. False, with nothing done, if there is no room.
  bool push(std::size_t frames) {
    if (frames > shape_.most_frames || size_ + frames > shape_.capacity) return false;
    std::copy_n(at(shape_.capacity), wrapped(tail() + frames) * shape_.bands, at(0));
    size_ += frames;
    return true;
  }

  /// The oldest frames, which last until the next write. Null if there are too few.
  float* pop(std::size_t frames) {
    if (frames > size_) return nullptr;
    float* const oldest = at(head_);
    std::copy_n(at(0), wrapped(head_ + frames) * shape_.bands, at(shape_.capacity));
    head_ = (head_ + frames) % shape_.capacity;
    size_ -= frames;
    return oldest;
  }

  /// Puts frames in, and takes as many out.
  float* delay(const float* samples, std::size_t frames) {
    std::copy_n(samples, frames * shape_.bands, back());
    push(frames);
    return pop(frames);
  }

 private:
  float* at(std::size_t frame) const { return samples_.data() + frame * shape_.bands; }
  std::size_t tail() const { return (head_ + size_) % shape_.capacity; }
  /// How many frames of a run that ends there lie beyond the ring.
  std::size_t wrapped(std::size_t end) const { return end - std::min(end, shape_.capacity); }

  Shape shape_;
  float silence_;
  Samples samples_;
  std::size_t size_ = 0;
  std::size_t head_ = 0;
};

}  // namespace earflow
