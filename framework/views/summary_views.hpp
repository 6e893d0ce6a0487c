#pragma once

#include <span>
#include <string>

#include "offline/summaries.hpp"

namespace earflow {

/// One value, as `summaries_text` has it.
std::string summary_value_text(float value, const Format& format);

/// A line for each value, with its labels and its unit.
std::string summaries_text(std::span<const Summary> summaries);

/// All in one short line, without the summaries of many values.
std::string summaries_line(std::span<const Summary> summaries);

/// {SINK: VALUE}. VALUE is a number if there is only one, and else a list of channels, each a list
/// of bands.
std::string summaries_json(std::span<const Summary> summaries);

}  // namespace earflow
