// Gammatone filters as cascades of one complex pole. pole_cascade-inl.hpp runs them.
#pragma once

#include <complex>
#include <span>
#include <vector>

#include "dsp/lanes.hpp"

namespace earflow::dsp {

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

}  // namespace earflow::dsp
