// What the channels of a signal are called in a list of filters.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace earflow::dsp {

/// The channel that a list means by a lower-case name such as "lfe", or by a number from 1. `mask`
/// is the signal's channel mask, as in a WAV file. With 0, the usual layout is assumed.
std::optional<std::uint32_t> find_channel(const std::string& name, std::uint32_t channels,
                                          std::uint32_t mask);

}  // namespace earflow::dsp
