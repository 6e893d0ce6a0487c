#pragma once

#include <string>
#include <string_view>

namespace earflow {

/// The name of the format that a file's first bytes show, if it is one that only ffmpeg reads.
/// Otherwise "".
std::string foreign_format(std::string_view start);

/// Whether a file's first bytes are text, other than the header of an audio format.
bool is_plain_text(std::string_view start);

/// The cause to give for a file whose first bytes show that it is something other than audio.
/// Otherwise "".
std::string why_not_audio(std::string_view start);

inline constexpr const char* not_audio = "not audio of a kind that earflow reads";

/// Whether it is a MATLAB file with just the two variables that sox and libsndfile write.
bool is_matlab_audio(std::string_view start);

}  // namespace earflow
