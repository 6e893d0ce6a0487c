// The inner loops of convolution.
#pragma once

#include <cstddef>
#include <span>

namespace earflow::dsp {

/// output[n] = the sum over k of taps[k] * input[n - k], for n below `count` rounded up to
/// `most_lanes`. So `input` must reach that far, and back by the length of the taps.
void convolve_directly(std::span<const float> taps, const float* input, std::size_t count,
                       float* output);

/// sum += a * b, for spectra that hold `bins` real parts and then as many imaginary ones.
/// `bins` is a multiple of `most_lanes`.
void add_product(const float* a, const float* b, std::size_t bins, float* sum);

}  // namespace earflow::dsp
