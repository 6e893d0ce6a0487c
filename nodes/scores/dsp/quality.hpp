// The Hearing-Aid Speech Quality Index, version 2 (Kates and Arehart 2014), and the Hearing-Aid
// Audio Quality Index for music (Kates and Arehart 2016). The weights are those of the papers.
//
// Each joins a nonlinear term, for noise and distortion, with a linear one, for filtering.
#pragma once

#include <optional>

#include "scores/dsp/ear/model.hpp"

namespace earflow::dsp {

/// `sounds` are from an Intake. Nothing, if the listener cannot hear the clean one.
std::optional<double> hasqi(const Sounds& sounds, const Listener& listener);
std::optional<double> haaqi(const Sounds& sounds, const Listener& listener);

}  // namespace earflow::dsp
