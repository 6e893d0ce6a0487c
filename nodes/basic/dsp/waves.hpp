// The generator's waves. Each is called for frame 0, 1, 2 and so on. A `step` is in cycles a frame.
#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>

namespace earflow::dsp {

/// The angle of a count of cycles, as exact for a large count as for a small one.
inline double angle_of(double cycles) {
  return 2 * std::numbers::pi * (cycles - std::floor(cycles));
}

/// A sine, whose step is multiplied by exp(`growth`) each frame.
struct Sweep {
  double first_step;
  double growth = 0;

  double operator()(std::uint64_t frame) const {
    const auto k = static_cast<double>(frame);
    return std::sin(angle_of(first_step * (growth == 0 ? k : std::expm1(growth * k) / growth)));
  }
};

/// The mean of the cosines from harmonic `first` to harmonic `last`, in closed form.
struct Harmonics {
  double step;
  double first;
  double last;

  double operator()(std::uint64_t frame) const {
    const double half_angle =
        std::numbers::pi * std::remainder(step * static_cast<double>(frame), 1.0);
    const double count = last - first + 1;
    if (half_angle == 0) return 1;
    return std::cos((first + last) * half_angle) * std::sin(count * half_angle) /
           (count * std::sin(half_angle));
  }
};

/// Pulses of `width` frames, each from the frame nearest to its time. An endless period gives one.
struct Clicks {
  double period;
  double width = 1;
  double count = 0;  ///< Of those that have started.
  double start = 0;  ///< Of the latest.

  double operator()(std::uint64_t frame) {
    const auto k = static_cast<double>(frame);
    if (count == 0 || k >= std::round(count * period)) {
      start = k;
      ++count;
    }
    return k - start < width ? 1 : 0;
  }
};

}  // namespace earflow::dsp
