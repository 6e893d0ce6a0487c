#pragma once

#include <earflow/format.hpp>
#include <string>
#include <vector>

namespace earflow {

struct Cochleagram {
  Format format;
  double seconds = 0;
  double column_seconds = 0;          ///< The last column may be shorter.
  std::vector<float> levels_db = {};  ///< Columns x channels x bands.
};

/// A PNG with a panel for each channel, labelled axes and a colour bar. Each band is equally tall.
std::string draw(const Cochleagram& picture);

}  // namespace earflow
