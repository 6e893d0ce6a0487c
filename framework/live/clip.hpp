#pragma once

#include <atomic>
#include <earflow/helper/ramp.hpp>

#include "live/live_input.hpp"
#include "read/decoded_audio.hpp"
#include "system/budget.hpp"

namespace earflow {

/// Audio that can be played, paused, looped and jumped in. It never ends a session: once stopped,
/// it gives silence.
class Clip final : public LiveInput {
 public:
  /// An audio thread cannot wait for the disk. So given a `resident` budget, the clip is all in
  /// memory from the start, and counts against that. With null, it is read as it plays.
  Clip(const DecodedAudio& audio, double rate, const SharedBudget& resident);

  Format format() const override { return format_; }
  std::size_t read(std::span<float> samples) override;

  // For any thread.
  void set_playing(bool playing) { playing_ = playing; }
  void set_loop(bool loop) { loop_ = loop; }
  void seek(double seconds);
  bool playing() const { return playing_; }
  double position() const;

 private:
  static constexpr std::size_t no_seek = SIZE_MAX;

  Format format_;
  Reservation memory_;
  std::shared_ptr<const float> samples_;  // Mapped from a file.
  std::size_t frames_ = 0;
  std::atomic<bool> playing_ = false;
  std::atomic<bool> loop_ = false;
  std::atomic<std::size_t> seek_to_ = no_seek;
  std::atomic<std::size_t> position_ = 0;
  Ramp volume_;  // Starts, stops and jumps are faded.
  bool audible_ = false;
};

}  // namespace earflow
