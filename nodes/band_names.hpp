#pragma once

#include <fmt/format.h>

#include <earflow/format.hpp>
#include <string>
#include <vector>

namespace earflow::nodes {

/// For each band: its label, or else its centre, or else "".
inline std::vector<std::string> band_names(const Format& format) {
  std::vector<std::string> names = format.band_labels;
  if (names.empty()) {
    for (const double hz : format.frequencies) names.push_back(fmt::format("{:.5g} Hz", hz));
  }
  names.resize(format.bands);
  return names;
}

}  // namespace earflow::nodes
