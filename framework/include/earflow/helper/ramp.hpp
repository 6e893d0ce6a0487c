#pragma once

#include <cstdint>

namespace earflow {

/// A value that moves to its target along an S-curve, so that the change makes no click.
class Ramp {
 public:
  explicit Ramp(float value = 0) : from_(value), to_(value) {}

  /// Sets off from wherever it is now. With 0 frames it jumps.
  void move_to(float target, std::uint32_t frames) {
    from_ = value();
    to_ = target;
    done_ = 0;
    length_ = frames;
  }

  bool moving() const { return done_ < length_; }

  float value() const {
    if (!moving()) return to_;
    const float t = static_cast<float>(done_) / static_cast<float>(length_);
    return from_ + (to_ - from_) * t * t * (3 - 2 * t);
  }

  /// Advances by one frame.
  float next() {
    if (moving()) ++done_;
    return value();
  }

 private:
  float from_;
  float to_;
  std::uint32_t done_ = 0;
  std::uint32_t length_ = 0;
};

}  // namespace earflow
