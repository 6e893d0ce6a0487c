#pragma once

#include <span>
#include <vector>

#include "dsp/lanes.hpp"

namespace earflow::dsp {

/// The differences between two ears in a Hann window of each band, from their normalised
/// cross-correlation. In double precision, since in a low band its peak is very flat.
struct BinauralCues {
  /// Where one frame of each cue goes. Positive is to the left.
  struct Outputs {
    float* itd_ms;
    float* ild_db;
    float* coherence;
  };

  BinauralCues(std::size_t band_count, std::size_t window_frames, std::size_t most_delay_frames,
               double rate);
  static double bytes(double bands, double window_frames, double most_delay_frames);

  /// Takes further frames of both ears.
  void add(std::span<const float> left, std::span<const float> right);
  /// Of the window that ends with the newest frame.
  void measure(const Outputs& outputs);

  /// The kernel works on this many delays at once, and so on a few more than are wanted.
  static constexpr std::size_t delays_at_once = 8;

  std::size_t bands;
  std::size_t most_delay;
  double frame_ms;
  std::vector<double> window;
  std::size_t oldest = 0;
  Aligned<float> recent_left, recent_right;  ///< Rings of frames x padded(bands).
  /// For one vector of bands: the tapered frames, the right ones between zeros, and their products.
  Aligned<double> left_frames, right_frames, correlation;
};

}  // namespace earflow::dsp
