// Reads what follows the command on one line of a list of filters. Each `read_` function takes the
// result of `plain_text`, and throws std::runtime_error with just the cause.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "filters/dsp/eq_filter.hpp"
#include "filters/dsp/graphic_eq.hpp"

namespace earflow::dsp {

/// In lower case, with a plain space and minus in place of the typographic ones.
std::string plain_text(std::string_view line);

/// Nothing for one that is switched off.
std::optional<EqFilter> read_filter(std::string_view line);
EqFilter read_preamp(std::string_view line);
/// With its points as they were written, which may be out of order.
GraphicEq read_graphic_eq(std::string_view line);
/// Empty for all.
std::vector<std::string> read_channels(std::string line);

}  // namespace earflow::dsp
