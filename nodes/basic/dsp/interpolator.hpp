#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace earflow::dsp {

/// Changes the rate with no filter: by straight lines between frames, or by holding each.
class Interpolator {
 public:
  Interpolator(double from, double to, std::size_t bands, bool holds)
      : from_(from), to_(to), holds_(holds), previous_(bands) {}

  /// How many frames it may be behind.
  std::uint64_t lag() const;

  /// Takes all of `input`, and returns the frames that it wrote. The last frame of a signal that
  /// has `input_length` is held, as numpy.interp does.
  std::size_t run(std::span<const float> input, std::uint64_t input_length,
                  std::span<float> output);

 private:
  double from_;
  double to_;
  bool holds_;
  std::vector<float> previous_;  // The frame before the block.
  std::uint64_t taken_ = 0;
  std::uint64_t written_ = 0;
};

}  // namespace earflow::dsp
