// The cascade of asymmetric resonators: Lyon, "Human and Machine Hearing", chapter 16, in van
// Schaik's formulation. Sections are listed as bands are, from the lowest up, and so the sound
// enters at the last.
#pragma once

#include <complex>
#include <cstdint>
#include <span>
#include <vector>

#include "dsp/lanes.hpp"

namespace earflow::dsp {

/// With the input x, and h = sin theta:
///   (W, V) <- (x + r (W cos theta - V sin theta), r (V cos theta + W sin theta))
///   y = g (x + h V)
struct CarSection {
  double theta;  ///< The pole's angle.
  double r;      ///< The pole's radius.

  /// The g that makes the gain at DC 1.
  double gain() const;
  std::complex<double> response_at(double omega) const;
};

/// The highest gain from the input to any section's output.
double highest_gain_db(std::span<const CarSection> sections);

/// About how long the cascade takes to fall by 120 dB.
std::uint64_t ring_frames(std::span<const CarSection> sections);

/// The running cascade, with its sections across vector lanes.
struct CarCascade {
  explicit CarCascade(std::span<const CarSection> sections);
  /// `output` is frames by sections.
  void run(std::span<const float> input, float* output);

  /// `gain` is the product of g from the top of a vector down to the section. The padding is all 0.
  enum Field : std::size_t { r, r_cos, h_r_sin, gain, w, hv, fields };
  std::size_t count;
  Aligned<float> rows;  ///< Vectors x fields x lanes.
};

}  // namespace earflow::dsp
