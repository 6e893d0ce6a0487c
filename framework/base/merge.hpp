#pragma once

#include <string>
#include <string_view>

namespace earflow {

/// A three-way merge of two edited versions of `base`. None of the three need be valid YAML. Where
/// both have changed the same word or added the same line, or one has removed a line that the other
/// has changed, `prevailing` wins.
std::string merge_edits(std::string_view base, std::string_view yielding,
                        std::string_view prevailing);

}  // namespace earflow
