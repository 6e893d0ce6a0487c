#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "dsp/lanes.hpp"

namespace earflow::dsp {

/// Keeps the past of a signal in one piece, right before its newest frames.
class InputHistory {
 public:
  static constexpr std::size_t most_frames = 128;

  explicit InputHistory(std::size_t past_frames)
      : past_(past_frames), end_(past_frames), samples_(2 * past_ + 8 * most_frames) {}

  /// Returns a copy of up to `most_frames`. The past lies before it, and a vector can be loaded
  /// from its last frame.
  std::span<const float> append(std::span<const float> input) {
    if (end_ + input.size() + most_lanes > samples_.size()) {
      std::copy_n(&samples_[end_ - past_], past_, samples_.data());
      end_ = past_;
    }
    const std::span<float> room(&samples_[end_], input.size());
    std::copy(input.begin(), input.end(), room.begin());
    end_ += input.size();
    return room;
  }

 private:
  std::size_t past_;
  std::size_t end_;
  std::vector<float> samples_;
};

}  // namespace earflow::dsp
