#include "base/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

namespace earflow {
namespace {

/// Edits from one word to the other, where a swap of neighbours counts as one. Adds its cost to
/// `work`.
std::size_t edit_distance(std::string_view a, std::string_view b, std::size_t& work) {
  while (!a.empty() && b.starts_with(a[0])) {
    a.remove_prefix(1);
    b.remove_prefix(1);
  }
  work += (a.size() + 8) * (b.size() + 8);
  std::vector<std::size_t> older(b.size() + 1);
  std::vector<std::size_t> old(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

char32_t code_point(std::string_view character) {
  char32_t code = static_cast<unsigned char>(character[0]);
  if (character.size() > 1) code &= 0x7FU >> character.size();
  for (const char byte : character.substr(1)) code = code << 6 | static_cast<char32_t>(byte & 0x3F);
  return code;
}

bool is_control(char32_t code) {
  const auto within = [&](char32_t first, char32_t last) { return code >= first && code <= last; };
  const bool sets_direction =
      code == 0x61C || within(0x200E, 0x200F) || within(0x202A, 0x202E) || within(0x2066, 0x2069);
  const bool breaks_line = within(0x2028, 0x2029);
  const bool is_barred_in_xml = within(0xFFFE, 0xFFFF);
  return code < 0x20 || within(0x7F, 0x9F) || sets_direction || breaks_line || is_barred_in_xml;
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return result;
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

std::vector<std::string_view> split(std::string_view text, std::string_view separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = 0; (end = text.find(separator)) != std::string_view::npos;) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + separator.size());
  }
  parts.push_back(text);
  return parts;
}

bool contains_any(std::string_view text, std::initializer_list<std::string_view> parts) {
  return std::any_of(parts.begin(), parts.end(), [&](std::string_view part) {
    return text.find(part) != std::string_view::npos;
  });
}

std::optional<double> parse_number(std::string_view text) {
  text = trim(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) {
    return std::nullopt;
  }
  return value;
}

std::optional<bool> parse_boolean(std::string_view text) {
  const std::string word = lower_case(text);
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  return std::nullopt;
}

std::size_t utf8_length(std::string_view text) {
  const auto byte = [&](std::size_t i) { return static_cast<unsigned char>(text[i]); };
  const unsigned first = byte(0);
  if (first < 0x80) return 1;
  if (first < 0xC2 || first > 0xF4) return 0;
  const std::size_t length = first < 0xE0 ? 2 : first < 0xF0 ? 3 : 4;
  if (text.size() < length) return 0;
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xC0) != 0x80) return 0;
  }
  // Overlong forms, surrogates, and what lies past U+10FFFF.
  const bool illegal = (first == 0xE0 && byte(1) < 0xA0) || (first == 0xED && byte(1) > 0x9F) ||
                       (first == 0xF0 && byte(1) < 0x90) || (first == 0xF4 && byte(1) > 0x8F);
  return illegal ? 0 : length;
}

std::u32string to_utf32(std::string_view text) {
  std::u32string codes;
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    codes += length > 0 ? code_point(text.substr(0, length)) : U'?';
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return codes;
}

std::string to_utf8(std::u32string_view text) {
  std::string bytes;
  for (char32_t code : text) {
    if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) code = '?';
    const int following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    bytes += static_cast<char>((following > 0 ? 0xFF80U >> following : 0) | code >> 6 * following);
    for (int i = following; i-- > 0;) bytes += static_cast<char>(0x80 | (code >> 6 * i & 0x3F));
  }
  return bytes;
}

std::string replace_controls(std::string_view text,
                             const std::function<std::string(char32_t)>& replacement) {
  std::string result;
  while (!text.empty()) {
    const std::string_view character = text.substr(0, utf8_length(text));
    if (character.empty()) {
      result += '?';
    } else if (const char32_t code = code_point(character); is_control(code)) {
      result += replacement(code);
    } else {
      result += character;
    }
    text.remove_prefix(std::max<std::size_t>(character.size(), 1));
  }
  return result;
}

std::string printable(std::string_view text) {
  return replace_controls(text, [](char32_t) { return " "; });
}

std::string shorten(std::string_view text, std::size_t bytes) {
  if (text.size() <= bytes) return std::string(text);
  while (bytes > 0 && (text[bytes] & 0xC0) == 0x80) --bytes;
  return std::string(text.substr(0, bytes)) + "...";
}

std::string shorten_to_letters(std::string_view text, std::size_t letters) {
  const std::u32string codes = to_utf32(text);
  return to_utf8(codes.substr(0, letters)) + (codes.size() > letters ? "..." : "");
}

std::string quote(std::string_view text) { return "'" + printable(shorten(text, 300)) + "'"; }

std::string count_of(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string join(const std::vector<std::string>& words, std::string_view last) {
  std::string result;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i > 0) result += i + 1 == words.size() ? last : ", ";
    result += words[i];
  }
  return result;
}

std::string byte_size(double bytes) {
  const char* unit = "bytes";
  for (const char* larger : {"KiB", "MiB", "GiB", "TiB"}) {
    if (bytes < 1024) break;
    bytes /= 1024;
    unit = larger;
  }
  return fmt::format("{:.4g} {}", bytes, unit);
}

const std::string* closest(std::string_view name, const std::vector<std::string>& known) {
  constexpr std::size_t longest = 64;
  constexpr std::size_t most_work = 2'500'000;  // A few milliseconds.
  const std::string typed = lower_case(name.substr(0, longest));
  const std::string* best = nullptr;
  std::size_t best_distance = (typed.size() + 1) / 3 + 1;
  std::size_t work = 0;
  for (const std::string& candidate : known) {
    if (work > most_work) return nullptr;
    const std::string word = lower_case(std::string_view(candidate).substr(0, longest));
    const bool abbreviates = typed.size() >= 4 && word.starts_with(typed) && word != typed;
    std::size_t distance = abbreviates ? 1 : edit_distance(typed, word, work);
    // Any suffix, as in `gain_linear` for `gain`, counts as at most 3 edits, so a typo still wins.
    if (typed.starts_with(word + "_")) distance = std::min<std::size_t>(distance, 3);
    if (distance < best_distance) {
      best = &candidate;
      best_distance = distance;
    }
  }
  return best;
}

std::string suggest(std::string_view name, const std::vector<std::string>& known,
                    std::string_view lead) {
  constexpr std::size_t most_listed = 24;
  if (const std::string* best = closest(name, known)) return "; did you mean " + quote(*best) + "?";
  if (known.empty() || known.size() > most_listed) return "";
  return fmt::format("; {} {}", lead, join(known));
}

}  // namespace earflow
