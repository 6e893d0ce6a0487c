// The channel layout of a CAF, AIFF or QuickTime file, which all hold Core Audio's.
#pragma once

#include <cstdint>

#include "read/decoder.hpp"

namespace earflow {

/// Sets the decoder's `channel_mask` and `places`, if the file from byte `start` on is one of those
/// and has a layout. In QuickTime that counts only for plain samples, since a codec has its own.
void apply_apple_layout(const Descriptor& file, std::uint64_t start, Decoder& decoder);

}  // namespace earflow
