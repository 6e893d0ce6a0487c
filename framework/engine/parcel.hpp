#pragma once

#include <earflow/format.hpp>

#include <cstdint>
#include <span>
#include <vector>

#include "base/memory.hpp"
#include "engine/clock.hpp"
#include "engine/lengths.hpp"

namespace earflow {

/// The part of one source's or sink's signal that belongs to a parcel.
class Tray {
 public:
  /// What a sink saw on one channel. Channels on different cores share no cache line.
  struct alignas(64) Level {
    float peak = 0;  ///< Not finite if a sample was not; the first such is at:
    std::uint64_t bad_frame = 0;
    std::uint32_t bad_band = 0;
  };

  /// With a `capacity` of 0 frames, a sink's tray measures what it gets and keeps nothing.
  Tray(Format format, std::size_t capacity);

  const Format& format() const { return format_; }
  /// The tray covers the signal's frames from first() on.
  std::uint64_t first() const { return first_; }
  std::size_t frames() const { return last_ - first_; }
  std::span<float> channel(std::uint32_t index) const {
    return {samples_.data() + index * stride_, frames() * format_.bands};
  }
  const std::vector<Level>& levels() const { return levels_; }

  void cover(std::uint64_t first, std::uint64_t last);
  /// Narrows what a sink's tray covers. Other frames are neither kept nor measured.
  void keep_only(std::uint64_t first, std::uint64_t last);

  /// To and from the order frames x channels x bands. What `samples` does not reach is silent.
  void set_interleaved(std::span<const float> samples) const;
  void get_interleaved(std::span<float> samples) const;
  /// Turns each NaN and infinity into silence, and returns how many there were.
  std::size_t mute_not_finite() const;

  /// The endpoint's side: `frames` of one channel, from the signal's frame `start` on.
  void read(std::uint32_t index, std::uint64_t start, std::size_t frames, float* samples) const;
  /// `samples` has just those bands.
  void write(std::uint32_t index, std::uint64_t start, std::size_t frames, BandRange range,
             const float* samples);
  /// The same for padding in all bands, which is not measured.
  void write_silence(std::uint32_t index, std::uint64_t start, std::size_t frames);

 private:
  Format format_;
  std::size_t stride_;
  Samples samples_;
  std::vector<Level> levels_;
  std::uint64_t first_ = 0;
  std::uint64_t last_ = 0;
};

/// Many blocks that go through the graph together, so that threads synchronise once for all of
/// them.
struct Parcel {
  Clock clock;
  /// As far as they are known. A feed whose source has ended says so here.
  Lengths lengths;
  std::uint64_t capacity = 0;  ///< In ticks.
  std::vector<Tray> sources = {};
  std::vector<Tray> sinks = {};
  std::uint64_t start = 0;
  std::uint64_t ticks = 0;
  std::uint64_t epoch = 0;  ///< Of the settings that apply to it.

  /// Sets the length, and what each tray covers.
  void span(std::uint64_t length);
};

/// Where parcels come from and go to. Each function gets them in order, one at a time, but the two
/// may run at once.
class Feed {
 public:
  virtual ~Feed() = default;
  /// Calls `parcel.span()` and fills the sources' trays, or returns false to stop.
  virtual bool fill(Parcel& parcel) = 0;
  virtual void drain(const Parcel& parcel) = 0;
};

}  // namespace earflow
