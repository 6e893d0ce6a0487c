#pragma once

#include <string>
#include <vector>

#include "base/diagnostics.hpp"

namespace earflow {

struct Entry;

/// A YAML value that knows where it was written. Aliases and merges are already expanded.
struct Value {
  enum class Kind { empty, scalar, list, map };

  Value();
  Value(Kind what, Position where, std::string scalar = "");

  Kind kind = Kind::empty;
  Position position;
  std::string text;            ///< Of a scalar.
  std::vector<Value> items;    ///< Of a list.
  std::vector<Entry> entries;  ///< Of a map, in the order written.

  /// For a message: the text in quotes, "a list", and so on.
  std::string describe() const;
};

struct Entry {
  std::string name;
  Position position;  ///< Of the key.
  Value value;
};

inline Value::Value() = default;
inline Value::Value(Kind what, Position where, std::string scalar)
    : kind(what), position(std::move(where)), text(std::move(scalar)) {}

}  // namespace earflow
