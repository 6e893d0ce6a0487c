#pragma once

#include <span>

#include "dsp/band_values.hpp"

namespace earflow::dsp {

/// y += share (x - y) in each band, where the share is the attack's while x is above y. It runs in
/// double precision: with a long time constant, a float's steps would round to nothing before y has
/// reached x.
struct Follower {
  Follower(std::size_t band_count, double start)
      : bands(band_count), attack(bands), release(bands), state(padded(bands), start) {}

  /// Sets y to one frame of input.
  void start_at(const float* frame);
  void run(std::span<const float> input, float* output);

  std::size_t bands;
  BandValues<double> attack;
  BandValues<double> release;
  Aligned<double> state;
};

}  // namespace earflow::dsp
