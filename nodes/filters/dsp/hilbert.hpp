#pragma once

#include <cstddef>

#include "dsp/lanes.hpp"
#include "dsp/real_fft.hpp"

namespace earflow::dsp {

/// The analytic signal as scipy.signal.hilbert has it, which takes the input for one period.
///
/// Its imaginary part is a circular convolution with a known kernel. That is done as an ordinary
/// convolution with two periods of the kernel, so a prime length costs no more than any other. It
/// runs in double precision, since the phase counts as much in a pause as anywhere.
class Hilbert {
 public:
  explicit Hilbert(std::size_t frames);
  static double bytes(std::size_t frames);

  /// Takes one band of a matrix of frames by `bands`, and writes that band of two more. `fine` is
  /// the cosine of the phase, and is 0 where the envelope is 0.
  void run(const float* input, std::size_t bands, std::size_t band, float* envelope, float* fine);

 private:
  std::size_t frames_;
  RealFft<double> fft_;
  Aligned<double> kernel_;   // As a spectrum.
  Aligned<double> signal_;   // Half a transform long.
  Aligned<double> shifted_;  // The signal with its phase shifted by 90 degrees.
  Aligned<double> spectrum_;
};

}  // namespace earflow::dsp
