#pragma once

#include <atomic>
#include <cstdint>
#include <deque>
#include <earflow/helper/ramp.hpp>
#include <memory>
#include <span>

#include "live/stage.hpp"

namespace earflow {

inline constexpr double cross_fade_seconds = 0.05;

/// Moves each frame of `samples` towards `other` by the ramp's share, exactly so at 1.
void blend(std::span<float> samples, std::span<const float> other, std::size_t width, Ramp& share);

/// Runs whichever version of a graph is current, and fades to the next. All have the same outputs.
class Crossfader {
 public:
  explicit Crossfader(std::unique_ptr<Stage> first);

  // For the audio thread:
  /// Runs at most a block, and returns the stage that has the result. That lasts until the next
  /// call.
  Stage& render(std::span<const float> input, std::uint32_t frames);
  /// The frames that have been rendered.
  std::uint64_t now() const { return now_; }
  /// As Stage::file_frames, for both stages of a fade.
  std::size_t file_frames() const;

  /// For either thread.
  Stage& heard() { return *current_; }

  // For the control thread:
  Stage& newest() { return *stages_.back(); }
  /// The stage is run unheard until it has settled, and then faded to. If an earlier stage is still
  /// coming in, this one waits, and is dropped if a newer one arrives meanwhile. A fade is never
  /// cut short, so changes are heard however fast they come.
  void fade_to(std::unique_ptr<Stage> stage);
  void free_old_stages();

 private:
  void choose_stages();
  void cross_fade(std::uint32_t frames);

  std::uint32_t fade_frames_;
  std::deque<std::unique_ptr<Stage>> stages_;
  std::atomic<Stage*> waiting_ = nullptr;
  std::atomic<Stage*> current_;  // Those before it in `stages_` are done with.

  // Of the audio thread:
  std::uint64_t now_ = 0;
  Stage* incoming_ = nullptr;
  std::uint64_t fade_start_ = 0;
  Ramp fade_;
};

}  // namespace earflow
