#pragma once

#include <cstdint>
#include <earflow/format.hpp>
#include <earflow/helper/ramp.hpp>
#include <span>
#include <vector>

#include "dsp/lanes.hpp"

namespace earflow::dsp {

/// A live gain for each band. It multiplies amplitudes, and is added to levels in dB.
class BandGain {
 public:
  using Settings = std::vector<float>;

  explicit BandGain(const Format& format);

  std::size_t bands() const { return ramps_.size(); }
  Settings design(std::span<const double> gains_db) const;
  void apply(const Settings& settings, std::uint32_t ramp_frames);
  void run(std::span<const float> input, std::span<float> output);

 private:
  bool on_levels_;
  std::vector<Ramp> ramps_;  // Of factors or, on levels, of dB.
  Aligned<float> gains_;     // Where the ramps end, repeated to fill whole vectors.
};

}  // namespace earflow::dsp
