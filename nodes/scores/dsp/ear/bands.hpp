// What a hearing loss does to each band of the ear model. The figures are those of Kates (2013),
// "An auditory model for intelligibility and quality predictions".
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "dsp/lanes.hpp"
#include "dsp/nal_r.hpp"
#include "dsp/pole_lanes.hpp"

namespace earflow::dsp {

inline constexpr double ear_rate = 24000;
inline constexpr std::size_t ear_bands = 32;
/// The scores leave out sound that is no more than this above the threshold of hearing.
inline constexpr float audible_db = 2.5;
/// A *group* is so many bands. The kernels take one through the whole signal, and then the next.
inline constexpr std::size_t group_bands = most_lanes;

/// Outer hair cells amplify faint sound and sharpen the tuning. Inner ones pass it on to the nerve.
/// A bandwidth is in multiples of the normal ear's ERB.
struct EarBand {
  /// Above this the ear is linear again.
  static constexpr double upper_knee_db = 100;

  /// The cochlea's gain, when the wide control filter of this band has that level in dB SPL.
  double gain_db(double control_db) const;
  /// Loud sound widens the filter too. This is for the control's level over the whole signal.
  double bandwidth(double control_db) const;
  /// The gammatone filter's pole and gain. cochlea.cpp has its zeros.
  PoleCascade filter(double bandwidth) const;
  /// That filter's group delay at its centre.
  std::size_t delay_frames(double bandwidth) const;

  double centre_hz;
  double outer_loss_db;
  double inner_loss_db;
  double lower_knee_db;
  double compression;  ///< Between the knees, the dB of gain that each dB of level takes away.
  double narrowest;    ///< The bandwidth for faint sound.
  double widest;       ///< That with no outer hair cells left, and that of the control filter.
};

using Ear = std::array<EarBand, ear_bands>;
using BandGroup = std::span<const EarBand, group_bands>;

std::vector<double> ear_centres_hz();
Ear ear_with(const Points& loss_db);

}  // namespace earflow::dsp
