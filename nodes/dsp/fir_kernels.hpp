// The inner loops of convolution.
#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace earflow::dsp {

/// output[n] = the sum over k of taps[k] * input[n - k], for n below `count` rounded up to
/// `most_lanes`. So `input` must reach that far, and back by the length of the taps.
void convolve_directly(std::span<const float> taps, const float* input, std::size_t count,
                       float* output);

inline constexpr std::size_t head_taps = 128;
using Head = std::array<float, head_taps>;
/// The same, but faster, for a fixed number of taps. `count` is rounded up to 64.
void convolve_head(const Head& taps, const float* input, std::size_t count, float* output);

}  // namespace earflow::dsp
