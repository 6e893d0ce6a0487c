#pragma once

#include <algorithm>
#include <array>
#include <earflow/helper/ramp.hpp>
#include <memory>
#include <span>
#include <vector>

#include "bands/dsp/sliding.hpp"

namespace earflow::dsp {

/// Finds the largest magnitude of one channel from each sample up to the next.
class PeakFinder {
 public:
  static constexpr std::size_t latency = 24;

  PeakFinder();
  /// Raises each of `peaks` to what it finds, where that is higher. Peaks that cannot reach
  /// `matters` may be missed.
  void run(std::span<const float> input, float matters, float* peaks);

 private:
  static constexpr std::size_t piece = 128;
  struct Filters;

  std::shared_ptr<const Filters> filters_;
  std::array<float, 2 * latency + piece> recent_{};
};

/// Turns peaks into gains that keep them under a ceiling.
///
/// The gain that a peak needs is held for longer than the two moving averages that then smooth it.
/// So it has been reached when the peak comes, and stays while the peak's neighbours pass, which
/// shape the wave between the samples.
class LimiterGain {
 public:
  explicit LimiterGain(std::size_t lookahead);
  static double bytes(double lookahead) { return 48 * (lookahead + 2 * neighbours); }

  /// From a peak to the gain that belongs to its frame.
  std::size_t latency() const { return 2 * (average_frames_ - 1) + neighbours; }
  /// `release` is as from smoothing_share.
  void move_to(double ceiling, double release, std::uint32_t frames);
  /// The ceiling is at least this until the next `move_to`.
  float lowest_ceiling() const { return std::min(ceiling_.value(), wanted_ceiling_); }
  /// In place.
  void run(std::span<float> peaks);

 private:
  static constexpr std::size_t neighbours = 16;  // On either side.

  std::size_t average_frames_;
  SlidingMinimum held_;
  std::array<SlidingMean, 2> averages_;
  Ramp ceiling_;
  float wanted_ceiling_ = 0;
  double release_ = 1;
  double gain_ = 1;  // Before the averages.
};

}  // namespace earflow::dsp
