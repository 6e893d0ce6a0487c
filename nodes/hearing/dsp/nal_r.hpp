// The NAL-R prescription of Byrne and Dillon (1986).
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

namespace earflow::dsp {

inline constexpr std::array<double, 6> audiogram_hz{250, 500, 1000, 2000, 4000, 6000};
using AudiogramValues = std::array<double, audiogram_hz.size()>;

/// The gain in dB at each of those, for the hearing loss there in dB HL.
inline AudiogramValues nal_r_gains(std::span<const double> loss_db) {
  constexpr AudiogramValues corrections{-17, -8, 1, -1, -2, -2};
  AudiogramValues gains{};
  if (*std::max_element(loss_db.begin(), loss_db.end()) <= 0) return gains;
  const double speech_loss = loss_db[1] + loss_db[2] + loss_db[3];
  const double overall = speech_loss <= 180 ? 0.05 * speech_loss : 9 + 0.116 * (speech_loss - 180);
  for (std::size_t i = 0; i < gains.size(); ++i)
    gains[i] = std::max(0.0, overall + 0.31 * loss_db[i] + corrections[i]);
  return gains;
}

/// Straight over linear frequency between those, and level beyond them.
inline double nal_r_gain_at(const AudiogramValues& gains, double hz) {
  std::size_t above = 1;
  while (above + 1 < gains.size() && audiogram_hz[above] < hz) ++above;
  const double share =
      (hz - audiogram_hz[above - 1]) / (audiogram_hz[above] - audiogram_hz[above - 1]);
  return std::lerp(gains[above - 1], gains[above], std::clamp(share, 0.0, 1.0));
}

}  // namespace earflow::dsp
