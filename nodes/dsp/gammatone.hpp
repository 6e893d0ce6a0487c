// The gammatone filter, g(t) = t^(n-1) exp(-2 pi b t) cos(2 pi fc t), after Holdsworth,
// Nimmo-Smith, Patterson and Rice, "Implementing a GammaTone Filter Bank" (1988).
#pragma once

#include <complex>
#include <cstdint>

#include "dsp/pole_cascades.hpp"

namespace earflow::dsp {

struct Gammatone {
  int order;         ///< n
  double centre_hz;  ///< fc
  double decay_hz;   ///< b
  double rate;
};

/// The b, in ERBs of the ear, that makes the filter's own ERB one of the ear's: 1.019 for order 4.
double default_bandwidth(int order);

/// The paper shifts the input down by fc, passes it through n one-pole low-passes and shifts it
/// back. n stages with one complex pole do the same, with no oscillator that could drift.
/// The real part has a gain of exactly 1 at fc.
PoleCascade holdsworth(const Gammatone& filter);

/// How long the envelope takes to fall to 120 dB below its peak.
std::uint64_t ring_frames(const Gammatone& filter);

}  // namespace earflow::dsp
