// Specific loudness over the Bark scale, as ISO 532-1 draws it: level within each critical band,
// and falling in straight pieces where a lower band masks a higher one.
#pragma once

#include <cstddef>
#include <span>

#include "meters/dsp/core_loudness.hpp"

namespace earflow::dsp {

/// The pattern is given at 0.1, 0.2, ... 24 Bark.
inline constexpr std::size_t pattern_points = 240;
inline constexpr double pattern_step = 0.1;

/// The area under the pattern, in sone. Unless `pattern` is empty, that is filled too.
double total_loudness(const Cores& cores, std::span<float> pattern = {});

/// That of DIN 45692, in acum: the pattern's weighted centre of gravity.
class Sharpness {
 public:
  Sharpness();
  /// 0 below 0.1 sone, where there is next to nothing to judge.
  double operator()(std::span<const float> pattern, double total) const;

 private:
  std::array<float, pattern_points> weights_{};
};

}  // namespace earflow::dsp
