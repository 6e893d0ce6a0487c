#include "base/value.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "base/text.hpp"

namespace earflow {

Value::Value(double number, Position where)
    : Value(Kind::scalar, std::move(where), fmt::format("{}", number)) {}

std::string Value::describe() const {
  switch (kind) {
    case Kind::scalar: return quote(text);
    case Kind::list: return "a list";
    case Kind::map: return "a map";
    default: return "an empty value";
  }
}

bool Value::is_same(const Value& other) const {
  std::map<std::string_view, const Value*> others;
  for (const Entry& entry : other.entries) others[entry.name] = &entry.value;
  const auto is_there = [&](const Entry& entry) {
    return others.contains(entry.name) && entry.value.is_same(*others[entry.name]);
  };
  return kind == other.kind && text == other.text && entries.size() == other.entries.size() &&
         std::ranges::equal(items, other.items, &Value::is_same) &&
         std::ranges::all_of(entries, is_there);
}

const Value* Value::find(std::string_view key) const {
  const auto index = find_name(entries, key);
  return index ? &entries[*index].value : nullptr;
}

Value* Value::find(std::string_view key) {
  return const_cast<Value*>(std::as_const(*this).find(key));
}

Value& Value::put(Entry entry) {
  kind = Kind::map;
  const auto index = find_name(entries, entry.name);
  return (index ? entries[*index] = std::move(entry) : entries.emplace_back(std::move(entry)))
      .value;
}

void Value::erase(std::string_view key) {
  std::erase_if(entries, [&](const Entry& entry) { return entry.name == key; });
}

}  // namespace earflow
