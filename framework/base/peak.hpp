#pragma once

#include <cstddef>
#include <span>

namespace earflow {

/// The largest magnitude. It is not finite if any sample is not.
float peak(std::span<const float> samples);

/// The index of the first NaN or infinity, or the size.
std::size_t first_not_finite(std::span<const float> samples);

/// Sets each NaN and infinity to `silence`, and returns how many there were.
std::size_t silence_not_finite(std::span<float> samples, float silence = 0);

}  // namespace earflow
