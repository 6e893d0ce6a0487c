#pragma once

#include <string>
#include <string_view>

namespace earflow {

/// Both of two edits of one YAML text, none of which need be sound. Where they have changed the
/// same word or added the same line, or one has removed a line that the other has changed,
/// `prevailing` decides.
std::string merge_edits(std::string_view base, std::string_view yielding,
                        std::string_view prevailing);

}  // namespace earflow
