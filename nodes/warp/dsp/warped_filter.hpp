#pragma once

#include <complex>
#include <span>
#include <vector>

#include "dsp/biquad.hpp"

namespace earflow::dsp {

/// A filter's largest error in what can be heard outside the range that was fitted. Where both it
/// and the response are weak, as beyond the ends of a loudspeaker's range, an error does not count.
struct WorstError {
  double hz = 0;
  double db = 0;

  bool is_poor() const { return db > 3; }
};

struct WarpedFilter {
  double lambda = 0;
  std::vector<Biquad> sections;  ///< Of `wiir`. They are unwarped, and run as they are.
  std::vector<double> taps;      ///< Of `wfir`, along a chain of all-passes.
  /// The RMS of the dB difference from the response, over the range that was fitted.
  double error_db = 0;
  WorstError outside = {};

  void scale(double gain);
  std::complex<double> response_at(double omega) const;
  /// About how long it takes to fall by 120 dB.
  std::size_t ring_frames() const;
};

/// Runs a WarpedFilter in double precision.
class WarpedRunner {
 public:
  /// For filters of up to that order, with a section more for a fractional delay.
  explicit WarpedRunner(std::size_t order) : state_(2 * order + 4) {}

  /// The filter must outlive its use.
  void use(const WarpedFilter& filter) { filter_ = &filter; }
  /// See TurningEar.
  std::size_t follow(const WarpedRunner& playing, const WarpedFilter& filter);
  void run(std::span<const float> input, std::span<float> output);

 private:
  const WarpedFilter* filter_ = nullptr;
  std::vector<double> state_;
};

}  // namespace earflow::dsp
