#pragma once

#include <cstdint>

#include "scores/dsp/ear/cochlea.hpp"

namespace earflow::dsp {

/// The inner hair cells of a group of bands, and their synapses. They turn the envelope into dB
/// above the threshold of hearing (dB SL), and overshoot at each onset. The vibration is scaled to
/// that envelope, and gets a faint noise.
struct HairCells {
  HairCells(BandGroup bands, double calibration_db, std::uint64_t seed);

  struct Rows {
    ByBand<const float*> envelope;
    ByBand<const float*> vibration;  ///< Null if it is not wanted.
  };
  /// Writes matrices of `frames` by bands. `frames` is a multiple of `most_lanes`.
  void run(const Rows& input, std::size_t frames, float* envelope, float* vibration);

  ByBand<float> offset_db;  ///< From dB of full scale to dB SL.
  float noise_peak;

  ByBand<float> rapid{}, short_term{};  ///< The two states of adaptation.
  ByBand<std::uint32_t> noise;          ///< The states of xorshift generators.
};

}  // namespace earflow::dsp
