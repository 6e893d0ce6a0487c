#pragma once

#include <span>
#include <string>

#include "plugin/instance.hpp"

namespace earflow {

/// What an output's answer to an impulse has against its stated latency, or "". `answer` has the
/// magnitudes of one channel, and `impulse_frame` is where the impulse lies at the output's rate.
std::string latency_fault(std::span<const float> answer, double impulse_frame, const Output& output,
                          bool changes_rate);

}  // namespace earflow
