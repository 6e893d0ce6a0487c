// Sums over matrices of frames by bands.
#pragma once

#include <span>

namespace earflow::dsp {

/// output[f] += the sum over b of input[f][b]
void add_bands(std::span<const float> input, std::span<float> output);

/// sums[b] += the sum over f of weights[f] * input[f][b]^2. Without `weights`, each is 1.
void add_squares(std::span<const float> input, const float* weights, std::span<float> sums);

/// sums[b] += the sum over f of weights[f][b] * input[f][b]^2
void add_squares_by_band(std::span<const float> input, const float* weights, std::span<float> sums);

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
