// An equalizer whose response follows its sliders:
//
//   y = (1 + w0) x + the sum of Re(w s), over every stage output s of every band's pole cascade.
//
// The states do not depend on the weights, so changing those makes no click, and with all of them 0
// the output is the input.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "base/fft.hpp"
#include "dsp/linear_algebra.hpp"
#include "gammatone/dsp/pole_cascades.hpp"

namespace earflow::dsp {

/// The critical bands from 100 to 7700 Hz.
inline constexpr std::array<double, 20> equalizer_centres_hz{
    150,  250,  350,  450,  570,  700,  840,  1000, 1170, 1370,
    1600, 1850, 2150, 2500, 2900, 3400, 4000, 4800, 5800, 7000};
inline constexpr std::size_t equalizer_stages = 4;

struct EqualizerWeights {
  double direct = 0;
  /// For each stage, the weights of the y of all bands and then of their v (see PoleLanes), each
  /// padded for vectors.
  std::vector<double> of_states = {};
  double error_db = 0;  ///< The largest, among the frequencies that were fitted.
};

class EqualizerDesign {
 public:
  explicit EqualizerDesign(double rate);

  /// How many sliders, from the lowest, are far enough below the Nyquist frequency.
  std::size_t sliders() const { return slider_barks_.size(); }
  const std::vector<PoleCascade>& cascades() const { return cascades_; }
  std::uint64_t ring_frames() const;

  /// Fits the minimum-phase filter whose level is the monotone cubic through the sliders over the
  /// Bark scale, held level outside them.
  EqualizerWeights fit(std::span<const double> sliders_db) const;

 private:
  void place_poles(double rate);
  std::vector<Complex> wanted_response(std::span<const double> sliders_db) const;
  EqualizerWeights for_states(std::span<const double> solution) const;

  std::vector<double> slider_barks_;
  std::vector<PoleCascade> cascades_;
  std::size_t size_;                 // Of the transforms.
  std::vector<double> bin_barks_;    // Up to the last slider.
  std::vector<std::size_t> fitted_;  // Bins.
  Matrix basis_{0, 0};               // Each weight's response there, real and imaginary part.
};

/// Runs in double precision, since the weighted states cancel each other by up to 80 dB.
struct EqualizerBank {
  explicit EqualizerBank(std::span<const PoleCascade> cascades)
      : poles(cascades, equalizer_stages, Part::real) {}
  void run(const EqualizerWeights& weights, std::span<const float> input, float* output);

  PoleLanes<double> poles;
};

}  // namespace earflow::dsp
