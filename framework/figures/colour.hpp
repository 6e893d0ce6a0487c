#pragma once

#include <array>
#include <cstdint>

namespace earflow {

using Rgb = std::array<std::uint8_t, 3>;

/// A colour map from near black at 0, through purple and orange, to pale yellow at 1. Its lightness
/// in Oklab rises evenly, so equal steps look equal, in grey print too.
Rgb heat_colour(double share);

}  // namespace earflow
