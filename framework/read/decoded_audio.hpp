#pragma once

#include <cstdint>
#include <earflow/format.hpp>
#include <functional>
#include <span>

#include "system/descriptor.hpp"

namespace earflow {

/// Plain audio that has been decoded once into a temporary file, so that any part of it can be had
/// at once, and none of it need be in memory. Any thread may use it.
class DecodedAudio {
 public:
  /// Fills interleaved frames and returns how many; fewer than there is room for only at the end.
  using Read = std::function<std::size_t(std::span<float>)>;

  DecodedAudio(Format format, const Read& read);

  const Format& format() const { return format_; }
  std::uint64_t frames() const { return frames_; }
  double seconds() const { return static_cast<double>(frames_) / format_.rate; }
  const Descriptor& file() const { return file_; }
  /// Reads from the start, for as long as this lives.
  Read reader() const;

 private:
  Format format_;
  Descriptor file_;
  std::uint64_t frames_;
};

}  // namespace earflow
