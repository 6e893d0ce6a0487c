// The gammatone filter, g(t) = t^(n-1) exp(-2 pi b t) cos(2 pi fc t + phi), after Holdsworth,
// Nimmo-Smith, Patterson and Rice, "Implementing a GammaTone Filter Bank" (1988).
#pragma once

#include <complex>
#include <cstdint>
#include <vector>

#include "gammatone/dsp/biquad_bank.hpp"
#include "gammatone/dsp/pole_cascades.hpp"

namespace earflow::dsp {

enum class Method { holdsworth, slaney, fir };

/// One band. Each method makes a complex impulse response e[k] p^k, with p = exp(2 pi (j fc - b) /
/// fs) and an envelope e of its own. The band is the real part of that times `weight`.
struct Gammatone {
  int order = 4;         ///< n
  double centre_hz = 0;  ///< fc
  double decay_hz = 0;   ///< b
  double rate = 0;       ///< Of the signal.
  Method method = Method::holdsworth;
  double length_ms = 0;      ///< For `fir`.
  bool oversampled = false;  ///< It runs at twice the rate, between a Doubler and a Halver.
  std::complex<double> weight = 1;
  std::size_t delay_frames = 0;  ///< After the filter.
};

/// The b, in ERBs of the ear, that makes the filter's own ERB one of the ear's: 1.019 for order 4.
double default_bandwidth(int order);

/// Of the real output, with its delay, but without the latency of oversampling.
std::complex<double> response_at(const Gammatone& band, double hz);

/// Sets the weight that gives the carrier this phi, and the output a gain of exactly 1 at fc.
void normalise(Gammatone& band, double phase);

/// Where the envelope peaks, to the nearest frame. For the recursive methods that is about n/2
/// frames before the analogue filter's (n - 1) / (2 pi b).
std::size_t peak_frame(const Gammatone& band);

/// The envelope at the end of `length_ms`, over its peak.
double level_at_cut(const Gammatone& band);

/// How long the filter rings: until it is 120 dB below its peak, or is cut off.
std::uint64_t ring_frames(const Gammatone& band);

/// The paper shifts the input down by fc, passes it through n one-pole low-passes and shifts it
/// back. n stages with one complex pole do the same, with no oscillator that could drift.
PoleCascade holdsworth(const Gammatone& band);

/// The real part of that, for order 4, factored into four biquads with a real zero each.
FourBiquads slaney(const Gammatone& band);

/// Samples of g(t). Those that are more than 200 dB down at the end are left off.
std::vector<double> fir_taps(const Gammatone& band);

}  // namespace earflow::dsp
