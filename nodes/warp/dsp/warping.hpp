// Frequency warping: each delay z^-1 becomes the all-pass (z^-1 - lambda) / (1 - lambda z^-1).
#pragma once

#include <span>
#include <vector>

#include "dsp/biquad.hpp"

namespace earflow::dsp {

/// The lambdas that come closest to the Bark and the ERB scale (Smith and Abel).
double bark_lambda(double rate);
double erb_lambda(double rate);

/// The lambda that moves `hz` to the middle of the axis, where a filter of a given order resolves
/// best.
double centring_lambda(double hz, double rate);

/// Where `omega` lies on the warped axis, in radians. A warped filter's response at `omega` is that
/// of an ordinary filter with the same coefficients at this frequency.
double warped_frequency(double omega, double lambda);

/// The first `length` taps of the chain of all-passes that has this impulse response.
std::vector<double> warp_response(std::span<const double> response, double lambda,
                                  std::size_t length);

/// The ordinary section that equals `section` with all-passes in place of its delays. Each root
/// moves to (root + lambda) / (1 + lambda root), and the gain follows. With -lambda this warps.
Biquad unwarp(const Biquad& section, double lambda);

}  // namespace earflow::dsp
