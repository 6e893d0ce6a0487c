// The Hearing-Aid Speech Perception Index, version 2 (Kates and Arehart 2021).
#pragma once

#include <optional>

#include "scores/dsp/ear/model.hpp"

namespace earflow::dsp {

/// `sounds` are from an Intake. Nothing, if the clean one cannot be heard.
std::optional<double> haspi(const Sounds& sounds, const Listener& listener);

}  // namespace earflow::dsp
