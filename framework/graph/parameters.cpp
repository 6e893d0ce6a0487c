#include "graph/parameters.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "graph/document.hpp"

namespace earflow {
namespace {

bool is_identifier(std::string_view name) {
  const auto allowed = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
  return !name.empty() && !parse_number(name.substr(0, 1)) && std::ranges::all_of(name, allowed);
}

/// [LOW, HIGH], of which either may be null.
Range read_range(const Entry& key, Diagnostics& diagnostics) {
  const std::vector<Value>& ends = key.value.items;
  const auto end = [&](std::size_t index, double open) {
    return ends[index].kind == Value::Kind::empty ? open
                                                  : parse_number(ends[index].text).value_or(NAN);
  };
  if (ends.size() == 2 && end(0, -HUGE_VAL) <= end(1, HUGE_VAL))
    return {end(0, -HUGE_VAL), end(1, HUGE_VAL)};
  diagnostics.error(key.value.position,
                    key.name + " is two numbers, the lower first, as in [0, 1]");
  return {};
}

Parameter guessed_from(const Value& value) {
  if (value.kind == Value::Kind::map) return {.shape = Shape::per_band};
  if (value.kind == Value::Kind::list) {
    const bool has_rows = !value.items.empty() && value.items[0].kind == Value::Kind::list;
    return {.shape = has_rows ? Shape::rows : Shape::list};
  }
  if (value.kind == Value::Kind::empty || parse_number(value.text)) return {};
  return {.kind = parse_boolean(value.text) ? Kind::boolean : Kind::text};
}

bool is_set(const Range& control) { return control.minimum < control.maximum; }

/// Narrows a description to what `other` allows too.
void narrow(Parameter& parameter, const Parameter& other) {
  if (other.kind == Kind::file || (other.kind == Kind::integer && parameter.kind == Kind::number))
    parameter.kind = other.kind;
  if (other.shape == Shape::single) parameter.shape = Shape::single;
  parameter.range = {std::max(parameter.range.minimum, other.range.minimum),
                     std::min(parameter.range.maximum, other.range.maximum)};
  std::erase_if(parameter.choices, [&](const std::string& word) {
    return other.kind != Kind::text && std::ranges::count(other.choices, word) == 0;
  });
}

}  // namespace

ParameterDeclaration::ParameterDeclaration(const Entry& entry, Diagnostics& diagnostics)
    : name(entry.name), position(entry.position), default_value(entry.value) {
  if (!is_identifier(name)) {
    diagnostics.error(
        position,
        quote(name) +
            " cannot name a parameter; use ASCII letters, digits and '_', with no digit first");
  } else if (name == "type" || name == "file") {
    diagnostics.error(
        position,
        quote(name) +
            " cannot name a parameter, since a node that includes a graph has that key itself");
  }
  if (!is_long_form(entry.value)) return;
  default_value = {Value::Kind::empty, position};
  for (const Entry& key : entry.value.entries) read_key(key, diagnostics);
}

void ParameterDeclaration::read_key(const Entry& key, Diagnostics& diagnostics) {
  const auto read = [&](Parameter as) {
    as.name = key.name;
    return check_argument(as, key.value, diagnostics);
  };
  if (key.name == "default") {
    default_value = key.value;
  } else if (key.name == "help" || key.name == "unit") {
    (key.name == "help" ? stated_.help : stated_.unit) = trim(read({.kind = Kind::text}).text);
  } else if (key.name == "range" || key.name == "control") {
    (key.name == "range" ? stated_.range : stated_.control) = read_range(key, diagnostics);
    has_range_ = has_range_ || key.name == "range";
  } else if (key.name == "kind") {
    const std::string word =
        read({.kind = Kind::choice, .choices = {kind_names.begin(), kind_names.end()}}).text;
    const auto* found = std::ranges::find(kind_names, word);
    if (found != kind_names.end()) kind_ = static_cast<Kind>(found - kind_names.begin());
  } else if (key.name == "choices") {
    for (const Value& item : key.value.items) stated_.choices.push_back(item.text);
    if (stated_.choices.empty() || std::ranges::count(stated_.choices, "") > 0)
      diagnostics.error(key.value.position, "choices is a list of words, as in [left, right]");
  } else if (key.name == "frequencies") {
    std::vector<double>& hz = stated_.frequencies =
        read({.shape = Shape::list, .range = {1e-3, 1e9}, .unit = "Hz"}).numbers;
    if (std::ranges::adjacent_find(hz, std::greater_equal()) != hz.end())
      diagnostics.error(key.value.position, "the frequencies must ascend");
  } else {
    diagnostics.error(
        key.position,
        fmt::format("unknown key {} for a parameter{}", quote(key.name),
                    key.value.kind == Value::Kind::empty && key.name.find(':') == std::string::npos
                        ? "; put text that has a comma in quotes, and write decimals with a point"
                        : suggest(key.name, {"default", "help", "unit", "range", "control", "kind",
                                             "choices", "frequencies"})));
  }
}

Value ParameterDeclaration::take(Value value, Diagnostics& diagnostics) const {
  const std::vector<double>& hz = stated_.frequencies;
  if (value.kind == Value::Kind::empty) return value;
  const auto declared = [&](Value& part) {
    part.position = part.position.with_note(position, quote(name) + " is declared here");
  };
  Value shown = value;
  for_each_part(shown, declared);
  if (kind_ || has_range_ || !stated_.choices.empty() || !hz.empty())
    check_argument(describe(value, {}), shown, diagnostics);
  if (hz.empty() || value.kind != Value::Kind::list) return value;
  if (value.items.size() != hz.size()) {
    diagnostics.error(shown.position,
                      fmt::format("{} has {}; give one for each of {:g} Hz, or a curve", name,
                                  count_of(value.items.size(), "value"), fmt::join(hz, ", ")));
    return value;
  }
  Value curve(Value::Kind::map, value.position);
  for (std::size_t i = 0; i < hz.size(); ++i)
    curve.entries.push_back({fmt::format("{}", hz[i]), value.items[i].position, value.items[i]});
  return curve;
}

Parameter ParameterDeclaration::describe(const Value& value, const std::vector<Use>& uses) const {
  std::optional<Parameter> inherited;
  for (const Use& use : uses) {
    if (use.how == Use::How::computed) continue;
    if (!inherited) inherited = use.fed;
    narrow(*inherited, use.fed);
    if (use.how == Use::How::part) inherited->shape = Shape::single;
  }
  Parameter result = inherited.value_or(guessed_from(value));
  if (std::ranges::count(uses, Use::How::computed, &Use::how) > 0) result.shape = Shape::single;
  // A filter's `hz` is a list, since a band has two edges. A crossover that feeds it is one number.
  if (result.shape == Shape::list && default_value.kind == Value::Kind::scalar &&
      value.kind == Value::Kind::scalar)
    result.shape = Shape::single;
  if (!inherited && !stated_.choices.empty()) result.kind = Kind::choice;
  if (!inherited && (has_range_ || !stated_.frequencies.empty())) result.kind = Kind::number;
  // What names a file stays a path, since some callers may not set those.
  if (kind_ && result.kind != Kind::file) result.kind = *kind_;
  if (result.kind != Kind::number && result.kind != Kind::integer) result.shape = Shape::single;

  result.name = name;
  result.default_value = "";
  result.required = false;
  result.live = std::ranges::all_of(uses, [](const Use& use) { return use.fed.live; });
  if (!stated_.help.empty()) result.help = stated_.help;
  if (!stated_.unit.empty()) result.unit = stated_.unit;
  if (!stated_.choices.empty()) result.choices = stated_.choices;
  if (has_range_) result.range = stated_.range;
  if (is_set(stated_.control)) {
    result.control = stated_.control;
  } else if (!is_set(result.control) ||
             (has_range_ && std::isfinite(result.range.maximum - result.range.minimum))) {
    result.control = result.range;
  }
  result.control = {std::max(result.control.minimum, result.range.minimum),
                    std::min(result.control.maximum, result.range.maximum)};
  // Only a live parameter of a node says what its slider spans.
  if (!result.live && !has_range_ && !is_set(stated_.control)) result.control = {};
  if (!stated_.frequencies.empty()) {
    result.shape = Shape::per_band;
    result.frequencies = stated_.frequencies;
  }
  return result;
}

}  // namespace earflow
