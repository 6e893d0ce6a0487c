#pragma once

#include <span>
#include <string>

#include "plugin/instance.hpp"

namespace earflow {

/// How an output's impulse response contradicts its stated latency, or "". `answer` has that
/// response's magnitudes for one channel. `impulse_frame` is the impulse's time at the output's
/// rate.
std::string latency_fault(std::span<const float> answer, double impulse_frame, const Output& output,
                          bool changes_rate);

}  // namespace earflow
