#pragma once

#include <earflow/format.hpp>
#include <span>
#include <string>

namespace earflow {

/// What plays in place of the device's input.
class LiveInput {
 public:
  virtual ~LiveInput() = default;
  virtual Format format() const = 0;
  /// On the audio thread. Fills interleaved frames, and returns how many; fewer only at the end.
  virtual std::size_t read(std::span<float> samples) = 0;
  /// On the control thread. Throws what has gone wrong.
  virtual void check() const {}
  /// Once it is over: what the user should know, or "".
  virtual std::string warning() const { return ""; }
};

}  // namespace earflow
