#pragma once

#include "read/decoder.hpp"

namespace earflow {

/// For a regular file that is no plain WAV. earflow's own decoders come first, and what they cannot
/// read rightly goes to ffmpeg. `wav` is the file's header, if it has that kind.
///
/// `extension`, in lower case, counts only for formats that have no mark of their own. A decoder
/// would find those in files of any kind.
std::unique_ptr<Decoder> choose_decoder(const Descriptor& file, const std::optional<WavHeader>& wav,
                                        std::string_view extension);

}  // namespace earflow
