#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace earflow {

/// Reads interleaved frames at a speed near 1, through a windowed sinc. Until the speed first
/// differs from 1, the samples pass bit for bit. Only its constructor allocates.
class Varispeed {
 public:
  static constexpr std::size_t reach = 24;  ///< Frames to each side, and so its latency.

  Varispeed(std::size_t channels, std::size_t block_frames);

  /// Room for the input that the next block takes, which may be 1% more or less than a block.
  std::span<float> room(double speed);
  /// The next block of output, once the room has been filled.
  std::span<const float> block();
  /// How far into its next input frame it has read.
  double phase() const { return phase_; }

 private:
  std::size_t channels_;
  std::size_t block_frames_;
  std::vector<float> kernels_;  // For each of some phases from 0 to 1.
  std::vector<float> input_;    // The last frames of the block before, and then the room.
  std::vector<float> output_;
  double speed_ = 1;
  double phase_ = 0;
  std::size_t taken_ = 0;
};

}  // namespace earflow
