#include "base/diagnostics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string_view>

#include "base/text.hpp"

namespace earflow {
namespace {

constexpr std::size_t most_errors = 50;
constexpr std::size_t excerpt_reach = 100;  // Bytes shown on either side of the caret.

std::size_t characters(std::string_view text) {
  return static_cast<std::size_t>(
      std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xC0) != 0x80; }));
}

/// Word processors and web pages replace quotes, dashes and spaces by look-alikes, which are hard
/// to spot. Returns a hint if the text at an error has one.
std::string typography_hint(const Position& position) {
  const std::string_view text = position.source->text;
  std::string_view faulty = text.substr(std::min(position.offset, text.size()), excerpt_reach);
  faulty = faulty.substr(0, faulty.find_first_of(",]}#\n"));
  if (contains_any(faulty, {"“", "”", "„", "‘", "’", "«", "»"}))
    return "; write plain quotes in place of the typographic ones";
  if (contains_any(faulty, {"−", "–", "—", "‐", "‑"}))
    return "; write a plain '-' in place of the typographic minus or dash";
  if (contains_any(faulty, {"→", "⟶", "➔"})) return "; write '->' in place of the arrow sign";
  if (contains_any(faulty, {"\u00A0", "\u202F", "\u3000"}))
    return "; write a plain space in place of the no-break or wide one";
  return "";
}

Diagnostic locate(const char* severity, const Position& position, const std::string& message) {
  Diagnostic result{false, position.source->name, 0, 0, printable(message), {}};
  if (position.offset == Position::whole_file) {
    result.text = fmt::format("{}: {}: {}", printable(result.file), severity, result.message);
    return result;
  }

  const std::string_view text = position.source->text;
  const std::size_t offset = std::min(position.offset, text.size());
  std::string_view before = text.substr(0, offset);
  before.remove_prefix(before.rfind('\n') + 1);
  const std::string_view after = text.substr(offset, text.find('\n', offset) - offset);
  result.line = position.line();
  result.column = characters(before) + 1;

  const std::string left = before.size() > excerpt_reach
                               ? "..." + printable(before.substr(before.size() - excerpt_reach))
                               : printable(before);
  result.text = fmt::format("{}:{}:{}: {}: {}\n{:5} | {}{}\n      | {:{}}^", printable(result.file),
                            result.line, result.column, severity, result.message, result.line, left,
                            printable(shorten(after, excerpt_reach)), "", characters(left));
  return result;
}

Diagnostic make(bool is_error, const Position& position, const std::string& message) {
  Diagnostic result = is_error ? locate("error", position, message + typography_hint(position))
                               : locate("warning", position, message);
  result.is_error = is_error;
  if (!position.notes) return result;
  for (const Note& note : *position.notes)
    result.text += "\n" + locate("note", note.position, note.text).text;
  return result;
}

}  // namespace

Position Position::with_note(const Position& there, std::string text) const {
  constexpr std::size_t most_notes = 8;
  std::vector<Note> all = notes ? *notes : std::vector<Note>{};
  if (all.size() == most_notes) all.pop_back();
  all.push_back({{there.source, there.offset}, std::move(text)});
  return {source, offset, std::make_shared<const std::vector<Note>>(std::move(all))};
}

std::size_t Position::line() const {
  const std::string_view before = std::string_view(source->text).substr(0, offset);
  return static_cast<std::size_t>(std::count(before.begin(), before.end(), '\n')) + 1;
}

void Diagnostics::error(const Position& position, const std::string& message, Remedy remedy) {
  if (++errors_ > most_errors) fatal({position.source}, "too many errors; stopping here");
  found_.emplace_back(make(true, position, message)).remedy = remedy;
}

void Diagnostics::warn(const Position& position, const std::string& message) {
  if (found_.size() - errors_ < most_errors) found_.push_back(make(false, position, message));
}

void Diagnostics::repeat(const std::vector<Diagnostic>& warnings) {
  found_.insert(found_.end(), warnings.begin(), warnings.end());
}

void Diagnostics::fatal(const Position& position, const std::string& message, Remedy remedy) {
  found_.emplace_back(make(true, position, message)).remedy = remedy;
  errors_ = 0;
  throw GraphError(take());
}

void Diagnostics::throw_if_errors() {
  if (std::exchange(errors_, 0) > 0) throw GraphError(take());
}

}  // namespace earflow
