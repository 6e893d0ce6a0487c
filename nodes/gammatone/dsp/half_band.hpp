// Doubling a signal's rate, and halving it again, with one linear-phase low-pass.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "dsp/lanes.hpp"

namespace earflow::dsp {

/// Of doubling and halving together, in frames of the lower rate.
inline constexpr std::size_t half_band_latency = 64;

/// The low-pass's gain, without its delay, at `omega` radians per sample of the higher rate. It is
/// flat within 0.001 dB up to 0.45 of the lower rate, and 90 dB down from 0.55.
double half_band_gain(double omega);

class Doubler {
 public:
  explicit Doubler(std::size_t max_frames);
  /// Twice as many frames, valid until the next call.
  std::span<const float> run(std::span<const float> input);

 private:
  std::vector<float> taps_, history_, between_, output_;
};

class Halver {
 public:
  Halver(std::size_t bands, std::size_t max_frames);
  /// Where to put the next frames of the higher rate.
  Columns input() { return {&history_[2 * half_band_latency * bands_], bands_}; }
  /// Turns twice `frames` of those into `frames`.
  void run(std::size_t frames, Columns output);

 private:
  std::size_t bands_;
  std::vector<float> taps_, history_;
};

}  // namespace earflow::dsp
