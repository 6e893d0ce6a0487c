#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/diagnostics.hpp"

namespace earflow {

struct Entry;

/// A YAML value that knows where it was written. Aliases and merges are already expanded.
struct Value {
  enum class Kind { empty, scalar, list, map };

  Value();
  Value(Kind what, Position where, std::string scalar = "");
  Value(double number, Position where);

  Kind kind = Kind::empty;
  Position position;
  std::string text;            ///< Of a scalar.
  std::vector<Value> items;    ///< Of a list.
  std::vector<Entry> entries;  ///< Of a map, in the order written.

  /// For a message: the text in quotes, "a list", and so on.
  std::string describe() const;
  /// Compares the contents, and ignores positions and the order of keys.
  bool is_same(const Value& other) const;

  /// A map's value for a key, or null.
  const Value* find(std::string_view key) const;
  Value* find(std::string_view key);
  /// Makes this a map with that entry, in place of any with its key.
  Value& put(Entry entry);
  void erase(std::string_view key);
};

struct Entry {
  std::string name;
  Position position;  ///< Of the key.
  Value value;
};

/// Calls `visit` with a value, and then with each one inside it.
template <class Tree, class Visit>
void for_each_part(Tree& value, const Visit& visit) {
  visit(value);
  for (auto& item : value.items) for_each_part(item, visit);
  for (auto& entry : value.entries) for_each_part(entry.value, visit);
}

inline Value::Value() = default;
inline Value::Value(Kind what, Position where, std::string scalar)
    : kind(what), position(std::move(where)), text(std::move(scalar)) {}

}  // namespace earflow
