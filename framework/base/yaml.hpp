#pragma once

#include <cstddef>
#include <memory>

#include "base/diagnostics.hpp"
#include "base/value.hpp"

namespace earflow {

/// Parses the one YAML document that starts at `offset`. A repeated key is an error that is left
/// in `diagnostics`; any other fault throws.
Value parse_yaml(const std::shared_ptr<const SourceText>& source, Diagnostics& diagnostics,
                 std::size_t offset = 0);

}  // namespace earflow
