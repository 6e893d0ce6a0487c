#pragma once

#include <earflow/format.hpp>
#include <string>

namespace earflow {

/// What makes a format impossible, as in "has 0 channels; the limit is 1 to 256", or "".
std::string format_fault(const Format& format);

}  // namespace earflow
