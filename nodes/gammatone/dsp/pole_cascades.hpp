#pragma once

#include <optional>
#include <span>
#include <variant>
#include <vector>

#include "dsp/lanes.hpp"
#include "dsp/pole_lanes.hpp"
#include "gammatone/dsp/input_history.hpp"

namespace earflow::dsp {

inline constexpr int highest_order = 9;

/// A bank of cascades of one order, all fed by one signal, with the bands across vector lanes.
///
/// Bands run in float32, unless its error would pass -85 dB: where a pole is very near the unit
/// circle or the real axis. Those run in double precision.
///
/// A band's delay is applied to its input, since all bands can then read from one history.
class PoleCascades {
 public:
  PoleCascades(std::span<const PoleCascade> cascades, int order, Part part);

  void run(std::span<const float> input, Columns output);

 private:
  void run_each(std::span<const float> input, Columns output);

  std::vector<std::variant<PoleLanes<float>, PoleLanes<double>>> runs_;
  std::optional<InputHistory> history_;  // Where there are delays.
};

}  // namespace earflow::dsp
