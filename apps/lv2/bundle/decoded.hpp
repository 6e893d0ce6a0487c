// A bundle has no codecs. Each of its audio files has its samples beside it, as FILE.samples.
#pragma once

#include <string>

#include "plugin/node_files.hpp"

namespace earflow::lv2 {

inline constexpr const char* decoded_ending = ".samples";

/// The rate 0 is for a file that has none of its own, such as taps in a text file.
std::string decoded_bytes(const NodeAudio& audio);

/// A ReadAudio. `path` is that of the audio file.
NodeAudio read_decoded(const std::string& path, double rate, Reservation& memory);

}  // namespace earflow::lv2
