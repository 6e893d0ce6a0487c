#pragma once

#include <complex>
#include <span>
#include <variant>
#include <vector>

#include "dsp/lanes.hpp"

namespace earflow::dsp {

inline constexpr int highest_order = 9;

/// gain / (1 - pole z^-1)^order, with the pole above the real axis.
struct PoleCascade {
  std::complex<double> pole;
  std::complex<double> gain;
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
  Aligned<T> state;  ///< For each vector, each stage's y and v.
};

/// A bank of cascades of one order, all fed by one signal, with the bands across vector lanes.
///
/// Bands run in float32, unless its error would pass -85 dB: where a pole is very near the unit
/// circle or the real axis. Those run in double precision.
class PoleCascades {
 public:
  PoleCascades(std::span<const PoleCascade> cascades, int order, Part part);

  void run(std::span<const float> input, Columns output, Share share = {});

 private:
  std::vector<std::variant<PoleLanes<float>, PoleLanes<double>>> runs_;
};

}  // namespace earflow::dsp
