#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace earflow {

/// What a file holds, or a little more than `most` bytes of a longer one. Throws
/// std::runtime_error with just the cause.
std::string read_bytes(const std::string& path, std::size_t most);

/// Text as editors save it, in UTF-8 or UTF-16, with or without a byte-order mark and with any line
/// ending, as UTF-8 with LF. Nothing, if it is not text.
std::optional<std::string> decode_text(std::string bytes);

}  // namespace earflow
