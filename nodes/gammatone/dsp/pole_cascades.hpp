#pragma once

#include <complex>
#include <optional>
#include <span>
#include <variant>
#include <vector>

#include "dsp/lanes.hpp"
#include "gammatone/dsp/input_history.hpp"

namespace earflow::dsp {

inline constexpr int highest_order = 9;

/// gain z^-delay / (1 - pole z^-1)^order, with the pole above the real axis.
struct PoleCascade {
  std::complex<double> pole;
  std::complex<double> gain;
  std::size_t delay_frames = 0;
};

enum class Part { real, magnitude };

/// The coefficients and state of some bands in one precision, laid out for vectors.
template <class T>
struct PoleLanes {
  PoleLanes(std::span<const PoleCascade> cascades, int stages, Part wanted);

  std::size_t bands;
  int order;
  Part part;
  Aligned<T> inertia, stiffness, gain_y, gain_v, im_from_y, im_from_v;
  Aligned<T> state;                 ///< For each vector, each stage's y and v.
  std::vector<std::size_t> delays;  ///< Empty if all are 0.
};

/// A bank of cascades of one order, all fed by one signal, with the bands across vector lanes.
///
/// Bands run in float32, unless its error would pass -85 dB: where a pole is very near the unit
/// circle or the real axis. Those run in double precision.
///
/// A band's delay is applied to its input, since all bands can then read from one history.
class PoleCascades {
 public:
  PoleCascades(std::span<const PoleCascade> cascades, int order, Part part);

  void run(std::span<const float> input, Columns output, Share share = {});

 private:
  void run_each(std::span<const float> input, Columns output, Share share);

  std::vector<std::variant<PoleLanes<float>, PoleLanes<double>>> runs_;
  std::optional<InputHistory> history_;  // Where there are delays.
};

}  // namespace earflow::dsp
