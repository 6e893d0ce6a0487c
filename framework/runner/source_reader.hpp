#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "base/formats.hpp"
#include "engine/parcel.hpp"
#include "runner/job.hpp"

namespace earflow {

/// Fills one source's trays, counts its frames, and can read ahead of the engine.
class SourceReader {
 public:
  SourceReader(const ReadFrames& read, const Format& format)
      : read_(&read), width_(width_of(format)) {}
  /// One that has ended after so many frames.
  SourceReader(std::uint64_t frames, const Format& format)
      : width_(width_of(format)), frames_(frames), ended_(true) {}

  bool ended() const { return ended_; }
  /// Those read so far, which once it has ended is its length.
  std::uint64_t frames() const { return frames_; }
  std::size_t bytes_ahead() const { return ahead_.size() * sizeof(float); }

  void fill(const Tray& tray) {
    const bool direct = tray.format().channels == 1;  // Its tray is in the right order as it is.
    if (!direct) buffer_.resize(tray.frames() * width_);
    const std::span<float> room = direct ? tray.channel(0) : buffer_;
    const std::size_t held = std::min(ahead_.size(), room.size());
    std::copy_n(ahead_.begin(), held, room.begin());
    ahead_.erase(ahead_.begin(), ahead_.begin() + static_cast<std::ptrdiff_t>(held));
    const std::span<float> rest = room.subspan(held + read(room.subspan(held)));
    std::fill(rest.begin(), rest.end(), tray.format().silence());
    if (!direct) tray.set_interleaved(room);
  }

  void read_ahead(std::size_t frames) {
    buffer_.resize(frames * width_);
    const std::size_t count = read(buffer_);
    ahead_.insert(ahead_.end(), buffer_.data(), buffer_.data() + count);
  }

 private:
  /// Returns the count of samples.
  std::size_t read(std::span<float> room) {
    if (ended_ || room.empty()) return 0;
    const std::size_t frames = (*read_)(room);
    frames_ += frames;
    ended_ = frames * width_ < room.size();
    return frames * width_;
  }

  const ReadFrames* read_ = nullptr;
  std::size_t width_;
  std::uint64_t frames_ = 0;
  bool ended_ = false;
  std::deque<float> ahead_;
  std::vector<float> buffer_;
};

}  // namespace earflow
