#include "base/csv.hpp"

#include <algorithm>
#include <stdexcept>

namespace earflow {
namespace {

bool take(std::string_view& text, std::string_view start) {
  if (!text.starts_with(start)) return false;
  text.remove_prefix(start.size());
  return true;
}

std::string_view take_until(std::string_view& text, std::string_view ends) {
  const std::string_view part = text.substr(0, text.find_first_of(ends));
  text.remove_prefix(part.size());
  return part;
}

std::string take_field(std::string_view& text) {
  if (!take(text, "\"")) return std::string(take_until(text, ",\r\n"));
  std::string field(take_until(text, "\""));
  while (take(text, "\"\"")) field.append("\"").append(take_until(text, "\""));
  if (!take(text, "\"")) throw std::runtime_error("a quote is never closed");
  return field;
}

}  // namespace

std::string csv_field(std::string_view text) {
  if (text.find_first_of(",;\"\t\r\n") == std::string_view::npos) return std::string(text);
  std::string field = "\"";
  for (const char c : text) field.append(c == '"' ? 2 : 1, c);
  return field + '"';
}

std::vector<std::string> take_csv_record(std::string_view& text) {
  std::vector<std::string> fields{take_field(text)};
  while (take(text, ",")) fields.push_back(take_field(text));
  if (text.empty() || take(text, "\r\n") || take(text, "\n") || take(text, "\r")) return fields;
  throw std::runtime_error("a field goes on after its closing quote");
}

}  // namespace earflow
