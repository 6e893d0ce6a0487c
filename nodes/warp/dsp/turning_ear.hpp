#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>

#include "warp/dsp/gliding_delay.hpp"

namespace earflow::dsp {

/// One ear's filter for one direction.
template <class Filter>
struct EarDesign {
  Filter filter;
  std::size_t delay = 0;  ///< Frames by which its output is to be delayed.
  double arrival = 0;     ///< When a click comes out, that delay included.
};

/// One ear, which goes from one direction's filter to the next without a click.
///
/// Fading between two arrival times would comb-filter the sound. So the earlier of the two filters
/// is delayed to meet the later while they are faded, and that delay glides in before the fade or
/// out after it. A direction that comes meanwhile waits its turn.
///
/// `Runner` has `run(input, output)`, `use(filter)`, and `follow(playing, filter)`, which starts it
/// beside the one that plays and returns how many frames it needs to settle. None may allocate.
template <class Runner, class Filter>
class TurningEar {
 public:
  using Design = EarDesign<Filter>;

  /// Without `can_turn` there is room for one filter only, and every design must be the same.
  TurningEar(const Runner& runner, std::size_t longest_delay, bool can_turn) {
    for (std::size_t i = 0; i < (can_turn ? 2 : 1); ++i)
      voices_[i].emplace(Voice{runner, GlidingDelay(longest_delay)});
  }

  /// With 0 frames it jumps. The design must outlive this.
  void turn_to(const Design& design, std::uint32_t ramp_frames) {
    wanted_ = &design;
    ramp_frames_ = ramp_frames;
    if (ramp_frames > 0) return;
    playing().design = &design;
    playing().runner.use(design.filter);
    is_turning_ = false;
  }

  void run(std::span<const float> input, std::span<float> output) {
    while (!input.empty()) {
      if (!is_turning_ && wanted_ != playing().design) start_turn();
      if (!is_turning_) return run_steady(input, output);
      const std::size_t frames = std::min(
          {input.size(), piece_frames, static_cast<std::size_t>(2 * phase_frames_ - done_)});
      run_turning(input.first(frames), output.first(frames));
      input = input.subspan(frames);
      output = output.subspan(frames);
    }
  }

 private:
  struct Voice {
    Runner runner;
    GlidingDelay line;
    const Design* design = nullptr;
  };

  static constexpr std::size_t piece_frames = 64;

  Voice& playing() { return *voices_[playing_]; }
  Voice& coming() { return *voices_[1 - playing_]; }

  void run_steady(std::span<const float> input, std::span<float> output) {
    Voice& voice = playing();
    voice.runner.run(input, output);
    const std::size_t delay = voice.design->delay;
    for (std::size_t k = 0; k < output.size() && delay > 0; ++k) {
      voice.line.push(output[k]);
      output[k] = voice.line.whole(delay);
    }
  }

  void start_turn() {
    constexpr std::size_t interpolated_frames = 4;
    coming().design = wanted_;
    const std::size_t settling = coming().runner.follow(playing().runner, wanted_->filter);
    const double room = coming().line.longest();
    later_by_ = std::clamp(wanted_->arrival - playing().design->arrival, -room, room);
    done_ = -static_cast<std::int64_t>(settling + wanted_->delay + interpolated_frames) -
            std::llround(std::abs(later_by_));
    phase_frames_ = ramp_frames_;
    is_turning_ = true;
  }

  /// From 0 to 1 along an S, in the first or the second phase.
  double progress(int phase) const {
    const double t = std::clamp(
        static_cast<double>(done_) / static_cast<double>(phase_frames_) - phase, 0.0, 1.0);
    return t * t * (3 - 2 * t);
  }

  void run_turning(std::span<const float> input, std::span<float> output) {
    std::array<float, piece_frames> fresh{};
    playing().runner.run(input, output);
    coming().runner.run(input, std::span(fresh).first(input.size()));
    for (std::size_t k = 0; k < output.size(); ++k, ++done_) {
      playing().line.push(output[k]);
      coming().line.push(fresh[k]);
      const double old_wait = later_by_ > 0 ? later_by_ * progress(0) : 0;
      const double new_wait = later_by_ > 0 ? 0 : -later_by_ * (1 - progress(1));
      output[k] =
          std::lerp(playing().line.between(static_cast<double>(playing().design->delay) + old_wait),
                    coming().line.between(static_cast<double>(coming().design->delay) + new_wait),
                    static_cast<float>(progress(later_by_ > 0 ? 1 : 0)));
    }
    if (done_ < 2 * phase_frames_) return;
    playing_ = 1 - playing_;
    is_turning_ = false;
  }

  std::array<std::optional<Voice>, 2> voices_;
  std::size_t playing_ = 0;
  const Design* wanted_ = nullptr;
  std::uint32_t ramp_frames_ = 0;
  bool is_turning_ = false;
  double later_by_ = 0;            // By how many frames the new arrival follows the old one.
  std::int64_t phase_frames_ = 0;  // A turn has two phases: the delay's glide, and the fade.
  std::int64_t done_ = 0;          // Below 0 while the new filter settles.
};

}  // namespace earflow::dsp
