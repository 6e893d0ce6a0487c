// Evaluates one node at a time on whole signals, by the documented rules and without the engine.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "plugin/instance.hpp"
#include "support/signals.hpp"

namespace earflow::test {

/// A signal from its first frame to well past its end, since a short signal's ring-out still
/// sounds in a longer one that it joins.
struct WholeSignal {
  static constexpr double seconds = 0.75;

  Format format;
  std::vector<std::vector<float>> channels;
  std::size_t lead = 0;  ///< Frames before time 0.
  std::size_t length = 0;
  std::size_t slow_frame = 0;  ///< Of audio that was made of a slow signal: one of those frames.
  double excess = 0;           ///< How much of the length came of rounding by resamplers.

  static WholeSignal of(const Audio& audio);
  std::size_t frames() const { return channels[0].size() / format.bands - lead; }
  /// From time 0 to its end.
  Audio audio() const;
};

/// Nothing, if the node refuses or its outputs are too long to hold.
std::optional<std::vector<WholeSignal>> evaluate(Placement placement,
                                                 const std::vector<Argument>& arguments,
                                                 std::vector<WholeSignal> given, bool tail);

}  // namespace earflow::test
