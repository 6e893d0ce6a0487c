#pragma once

#include <cmath>
#include <cstdint>
#include <string>

#include "server/rendering.hpp"

namespace earflow::app {

/// What is to be seen of a signal.
struct View {
  std::uint32_t channel = 0;
  double from = 0;  ///< In seconds.
  double to = HUGE_VAL;
  std::string colours = {};  ///< As for a sink.
};

/// One line of JSON, and then the values as float32, column by column from the lowest row up.
/// Sound becomes a spectrogram, and anything else is pooled over time.
Reply picture_of(Rendering& rendering, const View& view);

/// All channels and bands together, as `/api/spectrogram` has them.
Reply spectrogram_of(Rendering& rendering);

}  // namespace earflow::app
