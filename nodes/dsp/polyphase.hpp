#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "dsp/rate_ratio.hpp"

namespace earflow::dsp {

/// A Kaiser-windowed low-pass for changing the rate. It works on a fine grid, with `phases` points
/// to each input frame: y[k] = the sum over n of x[n] h(k `step` - n `phases`).
struct PolyphaseDesign {
  std::uint64_t phases;
  double step;          ///< From one output frame to the next. Between points, h is interpolated.
  std::uint64_t reach;  ///< h is 0 further than this from its centre.
  double cutoff;        ///< As a share of the fine grid's Nyquist frequency.
  double beta;          ///< Of the window.

  /// As scipy.signal.resample_poly has it by default.
  static PolyphaseDesign like_scipy(RateRatio ratio);
  /// The same filter, for rates in no ratio of small whole numbers.
  static PolyphaseDesign like_scipy(double from, double to);
  /// As the function resample of GNU Octave has it, and pystoi after that.
  static PolyphaseDesign like_octave(double from, double to);
  /// For any two rates: flat to 91% of the lower Nyquist frequency, and 120 dB down above it.
  static PolyphaseDesign steep(double from, double to);
  /// For a meter: it passes as much power as a perfect converter would, since its transition has
  /// its middle at the lower Nyquist frequency. That reaches 1.3% to each side, or 10% where it
  /// lies above hearing.
  static PolyphaseDesign keeping_power(double from, double to);

  /// h from -`reach` to `reach`, with a gain of 1 for each phase.
  std::vector<double> prototype() const;
  /// How many output frames wait for input that comes after their time.
  std::uint64_t lag() const;
};

/// Each block is added to the outputs that it reaches, so the cost is even however slow they are.
class Polyphase {
 public:
  Polyphase(const PolyphaseDesign& design, std::size_t bands);

  /// Takes all of `input`, and returns the frames that it wrote.
  std::size_t run(std::span<const float> input, std::span<float> output);

 private:
  void add(std::uint64_t point, double share, std::span<const float> input,
           std::span<double> sums) const;

  PolyphaseDesign design_;
  std::size_t bands_;
  std::size_t taps_;
  std::shared_ptr<const std::vector<float>> table_;  // Phases x taps, the oldest input's first.
  std::vector<double> open_;  // A ring of the outputs that are under way, frames x bands.
  std::uint64_t taken_ = 0;
  std::uint64_t written_ = 0;
};

}  // namespace earflow::dsp
