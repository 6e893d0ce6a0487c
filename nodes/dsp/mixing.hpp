// Sums over matrices of frames by bands.
#pragma once

#include <span>

namespace earflow::dsp {

/// output[f] += the sum over b of input[f][b]
void add_bands(std::span<const float> input, std::span<float> output);

/// sums[b] += the sum over f of input[f][b]^2
void add_squares(std::span<const float> input, std::span<float> sums);

/// sums[b] += the sum over f of weights[f][b] * input[f][b]^2
void add_squares_by_band(std::span<const float> input, const float* weights, std::span<float> sums);

/// One of several windows that are open at once.
struct OpenWindow {
  static constexpr std::size_t most = 5;  ///< For one call.

  const float* weights;
  float* sums;
};

/// For each window, sums[b] += the sum over f of weights[f] * input[f][b]^2
void add_squares_to_windows(std::span<const float> input, std::size_t bands,
                            std::span<const OpenWindow> windows);

/// output[i] += gain * input[i]
void add_scaled(const float* input, float gain, std::span<float> output);

/// sums[i] += input[i]
void accumulate(std::span<const float> input, double* sums);

/// peaks[i] = the larger of itself and |input[i]|
void keep_peaks(const float* input, std::span<float> peaks);

/// sums[b] += share * the sum over f of weights[f] * input[f][b]
void add_weighted(std::span<const float> weights, const float* input, double share,
                  std::span<double> sums);

/// output[f][b] = from[b] + shares[f] * (to[b] - from[b])
void blend(std::span<const float> from, const float* to, std::span<const float> shares,
           float* output);

}  // namespace earflow::dsp
