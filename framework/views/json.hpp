// For the few files that build JSON.
#pragma once

#include <cmath>
#include <cstdint>
#include <nlohmann/json.hpp>

#include "graph/parameters.hpp"

namespace earflow {

using Json = nlohmann::ordered_json;

/// Without a fraction where it is whole, so that readers take counts for integers.
inline Json json_number(double value) {
  if (value == std::floor(value) && std::abs(value) < 1e15) return static_cast<std::int64_t>(value);
  return value;
}

/// Null for an empty argument.
Json argument_json(const Parameter& parameter, const Argument& argument);
Json parameter_json(const Parameter& parameter);
/// Also has its value, and the names of the parameters that it feeds.
Json graph_parameter_json(const GraphParameter& parameter);

/// Safe to print: every control character in its strings is escaped.
std::string json_text(const Json& json, int indent = 2);

}  // namespace earflow
