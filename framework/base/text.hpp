// Small pieces for reading what users type and for writing messages to them.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace earflow {

std::string lower_case(std::string_view text);
std::string_view trim(std::string_view text);
std::vector<std::string_view> split(std::string_view text, std::string_view separator);
bool contains_any(std::string_view text, std::initializer_list<std::string_view> parts);

/// A finite decimal number, whatever the locale: `1e3`, `+6`, and `010` for ten.
std::optional<double> parse_number(std::string_view text);

/// true, yes and on, or false, no and off, in any case.
std::optional<bool> parse_boolean(std::string_view text);

/// The length of the UTF-8 character that `text` starts with, or 0 if it is not well formed.
std::size_t utf8_length(std::string_view text);
/// Bytes that are not UTF-8 become `?`, and so do code points that Unicode does not allow.
std::u32string to_utf32(std::string_view text);
std::string to_utf8(std::u32string_view text);
/// Replaces each character that would steer a terminal, turn the direction of writing, or make XML
/// invalid. Bytes that are not UTF-8 become `?`.
std::string replace_controls(std::string_view text,
                             const std::function<std::string(char32_t)>& replacement);
/// `replace_controls`, with a space for each.
std::string printable(std::string_view text);
/// Cut to about `bytes`, with an ellipsis.
std::string shorten(std::string_view text, std::size_t bytes);
std::string shorten_to_letters(std::string_view text, std::size_t letters);
/// In single quotes, and not too long for a message.
std::string quote(std::string_view text);

/// "1 band", "2 bands".
std::string count_of(std::size_t count, std::string_view noun);
/// "a, b or c".
std::string join(const std::vector<std::string>& words, std::string_view last = " or ");
/// "1.5 GiB".
std::string byte_size(double bytes);

/// The one of `known` that `name` is most likely a typo for, or null.
const std::string* closest(std::string_view name, const std::vector<std::string>& known);

/// How to go on from a message about an unknown name: "; did you mean 'x'?" if one of `known` is
/// close, or else "; `lead` a, b or c".
std::string suggest(std::string_view name, const std::vector<std::string>& known,
                    std::string_view lead = "expected");

/// The `name` of each element.
template <class Items>
std::vector<std::string> names_of(const Items& items) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const auto& item : items) names.emplace_back(item.name);
  return names;
}

/// The index of the element with that `name`.
template <class Items>
std::optional<std::size_t> find_name(const Items& items, std::string_view name) {
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (items[i].name == name) return i;
  }
  return std::nullopt;
}

}  // namespace earflow
