// Classic ways to fit B / A, both of degree `order`, to an impulse response.
#pragma once

#include <span>
#include <vector>

#include "dsp/biquad.hpp"

namespace earflow::dsp {

/// Coefficients of z^-k. a[0] is 1.
struct Rational {
  std::vector<double> b;
  std::vector<double> a;
};

/// A predicts the response past its start, and B matches that start exactly.
Rational prony(std::span<const double> response, std::size_t order);

/// A predicts the autocorrelation past lag `order`, and B is the least-squares fit for that A.
Rational yule_walker(std::span<const double> response, std::size_t order);

/// Keeps the states of the response's balanced realisation with the largest Hankel singular values.
Rational balanced_truncation(std::span<const double> response, std::size_t order);

/// Sanathanan and Koerner's iteration, towards the least relative error from `target` at `omegas`.
Rational fit_relative(std::span<const double> omegas, std::span<const std::complex<double>> target,
                      std::span<const double> weights, std::size_t order);

/// Sections with the same magnitude response, whose poles and zeros are all inside the unit circle
/// or, for zeros, on it. An odd order ends with a section of first order.
std::vector<Biquad> stable_sections(const Rational& filter);

}  // namespace earflow::dsp
