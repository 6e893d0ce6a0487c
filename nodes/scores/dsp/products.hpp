// Sums of products, of signals and of the spectra of a RealFft.
#pragma once

#include <cstddef>
#include <span>

namespace earflow::dsp {

/// In double precision, so that no float is too large or too small for it. 0 for no samples.
double mean_square(std::span<const float> samples);

/// Pearson's correlation of two signals that come in pieces, and whose means are small.
struct Correlation {
  void add(std::span<const float> x, const float* y);
  /// Without its sign. It is 0 if either signal is constant.
  double magnitude() const;

  double count = 0;
  double sum_x = 0, sum_y = 0;
  double sum_xx = 0, sum_yy = 0, sum_xy = 0;
};

/// The spectrum of the convolution of two signals.
void multiply_spectra(const float* x, const float* y, std::span<float> product);

/// Adds the spectrum of their cross-correlation, r[lag] = the sum over n of x[n] y[n + lag]. After
/// the inverse transform, a negative lag stands that far before the end, and is negated.
void add_cross_spectrum(const float* x, const float* y, std::span<float> sum);

}  // namespace earflow::dsp
