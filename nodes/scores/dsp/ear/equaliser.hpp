// The filter that gives the clean signal a hearing aid's gain, for HASQI and HAAQI.
#pragma once

#include <span>
#include <vector>

#include "dsp/nal_r.hpp"

namespace earflow::dsp {

/// The linear-phase filter with which the published model applies those gains, at `ear_rate`.
std::vector<float> design_equaliser(const Points& gains_db);

/// Applies that filter. As in the published model, twice its delay is taken away, so the sound
/// comes out early. The bands are aligned later.
void equalise(std::vector<float>& sound, std::span<const float> taps);

}  // namespace earflow::dsp
