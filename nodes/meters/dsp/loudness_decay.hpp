// How loudness lags behind the sound, in ISO 532-1. Both stages take 2000 values a second, and move
// along a straight line from one to the next in 24 steps.
#pragma once

#include <array>
#include <cstddef>

#include "meters/dsp/core_loudness.hpp"

namespace earflow::dsp {

inline constexpr std::size_t steps_between_values = 24;

/// Forward masking. A band's loudness rises at once, and falls the more slowly the longer it has
/// lasted. The model is a circuit of two capacitors, of which the second charges slowly. Their
/// voltages are `output` and `store`.
struct NonlinearDecay {
  NonlinearDecay();
  const Cores& run(const Cores& input);

  /// What each voltage keeps of itself and gets of the other, while the second capacitor is lower.
  double output_keeps, output_gets, store_keeps, store_gets;
  double both_keep;  ///< Once the two are equal, and discharge as one.
  double uncharged;  ///< What one step of charging leaves of the gap from `store` to the input.
  Cores last_input{}, output{}, store{};
};

/// Temporal integration of the total: 47% of a low-pass of 3.5 ms, and 53% of one of 70 ms.
class TemporalWeighting {
 public:
  TemporalWeighting();
  double run(double input);

 private:
  struct LowPass {
    double keeps = 1, of_last = 0, of_next = 0;
    double value = 0;
  };
  std::array<LowPass, 2> filters_;
  double last_input_ = 0;
};

}  // namespace earflow::dsp
