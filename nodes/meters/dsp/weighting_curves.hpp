// The frequency weightings of level meters, as filters for any rate.
#pragma once

#include <vector>

#include "dsp/biquad.hpp"

namespace earflow::dsp {

/// A and C are those of IEC 61672-1, and K is that of ITU-R BS.1770.
enum class Curve { a, c, k };

/// Four sections for A, and three for the others.
///
/// The bilinear transform would take every curve to nothing at the Nyquist frequency. So the poles
/// are kept where they are, as z = exp(s / rate), and so are the zeros at 0 Hz. Four more zeros are
/// fitted to what is then left of the curve.
std::vector<Biquad> weighting_filter(Curve curve, double rate);

}  // namespace earflow::dsp
