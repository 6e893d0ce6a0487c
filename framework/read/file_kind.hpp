#pragma once

#include <string>
#include <string_view>

namespace earflow {

/// The name of the format that a file's first bytes show, if it is one that only ffmpeg reads.
/// Otherwise "".
std::string foreign_format(std::string_view start);

}  // namespace earflow
