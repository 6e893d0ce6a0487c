#pragma once

#include <string>

#include "base/value.hpp"

namespace earflow {

/// On one line, as in {type: gain, db: [0, 6]}.
std::string yaml_line(const Value& value);

/// The text of `wanted`, a map that was parsed from `source` and then edited. It keeps every
/// comment, and changes the layout only where it must. The source's text may be empty.
std::string rewrite_yaml(const std::shared_ptr<const SourceText>& source, const Value& wanted);

}  // namespace earflow
