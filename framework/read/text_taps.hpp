#pragma once

#include <earflow/format.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace earflow {

struct Taps {
  Format format;
  std::vector<float> samples = {};  ///< Interleaved.
  std::string flaw = {};            ///< What follows the file's name in a warning, or "".
};

/// Impulse responses as text: a column for each, or all of one in a row, or as Room EQ Wizard
/// exports it. Only the last states a rate, and the others get `rate`. Throws std::runtime_error
/// with just the cause.
Taps parse_taps(std::string_view text, double rate);

}  // namespace earflow
