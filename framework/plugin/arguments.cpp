#include "plugin/arguments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>

#include "base/text.hpp"
#include "base/yaml.hpp"
#include "base/yaml_writer.hpp"

namespace earflow {
namespace {

constexpr const char* decimal_comma =
    "write decimals with a point (1.5), and lists in brackets ([1, 5])";

std::string range_text(const Parameter& parameter) {
  const auto [minimum, maximum] = parameter.range;
  const std::string unit = parameter.unit.empty() ? "" : " " + parameter.unit;
  if (std::isfinite(minimum) && std::isfinite(maximum)) {
    return fmt::format(" from {} to {}{}", minimum, maximum, unit);
  }
  if (std::isfinite(minimum)) return fmt::format(" of at least {}{}", minimum, unit);
  if (std::isfinite(maximum)) return fmt::format(" of at most {}{}", maximum, unit);
  return unit.empty() ? "" : " in" + unit;
}

/// Names the usual ways in which a number is mistyped.
std::string number_hint(const Parameter& parameter, std::string_view text) {
  if (text.find(',') != std::string_view::npos)
    return fmt::format("; it has a comma: {}", decimal_comma);
  if (text.starts_with("0x") || text.starts_with("0o")) return "; write it as a decimal number";
  const std::size_t end = text.find_first_not_of("+-.0123456789");
  if (end != std::string_view::npos && parse_number(text.substr(0, end))) {
    const std::string_view rest = trim(text.substr(end));
    if (rest.starts_with('/')) return "; write a fraction as a decimal, as in 0.25";
    if (rest.starts_with('k') || rest.starts_with('K'))
      return "; write thousands in full, as in 1500";
    if (std::isdigit(static_cast<unsigned char>(text.back())) != 0)
      return parameter.shape == Shape::single ? "; write its digits with nothing between them"
                                              : "; write its digits with nothing between them, and "
                                                "a list with commas, as in [10, 20]";
    if (!parameter.unit.empty() && !lower_case(parameter.unit).starts_with(lower_case(rest)))
      return fmt::format("; convert it to {}, and write no unit", parameter.unit);
    return fmt::format("; leave out {}: no unit is written", quote(rest));
  }
  return parameter.choices.empty() ? "" : suggest(text, parameter.choices, "its words are");
}

bool starts_with_typographic_quote(std::string_view text) {
  return text.starts_with("“") || text.starts_with("„") || text.starts_with("‘");
}

/// In `[1,5, 2,5]` YAML finds four numbers. The spacing shows that two were meant.
const Value* decimals_read_as_item(const std::vector<Value>& items) {
  const Value* tight = nullptr;
  bool spaced = false;
  for (std::size_t i = 1; i < items.size(); ++i) {
    const Position& position = items[i].position;
    const std::string_view before =
        std::string_view(position.source->text).substr(0, position.offset);
    if (!before.ends_with(',')) {
      spaced = true;
    } else if (tight == nullptr && before.ends_with(items[i - 1].text + ",") &&
               (items[i - 1].text + items[i].text).find('.') == std::string::npos &&
               !items[i].text.starts_with('-')) {
      tight = &items[i];
    }
  }
  return spaced ? tight : nullptr;
}

/// In braces, YAML reads `db: 1,5` as `db: 1` and a key `5`.
std::string stands_alone(const Entry& entry) {
  return fmt::format("{} stands alone after a comma; {}", quote(entry.name), decimal_comma);
}

bool holds_lists(const Value& value) {
  return std::ranges::any_of(value.items,
                             [](const Value& item) { return item.kind == Value::Kind::list; });
}

class Checker {
 public:
  Checker(const Parameter& parameter, Diagnostics& diagnostics)
      : parameter_(parameter), diagnostics_(diagnostics) {}

  Argument check(const Value& value) {
    result_ = {.given = true, .position = value.position};
    if (parameter_.shape == Shape::rows) {
      read_rows(value);
    } else if (parameter_.kind == Kind::file && holds_samples(value)) {
      result_.text = "<samples>";
      result_.samples = read_written_samples(value, diagnostics_);
      warn_of_decimal_commas(value.items.empty() ? *value.find("samples") : value);
    } else if (value.kind == Value::Kind::map && parameter_.shape == Shape::per_band) {
      read_curve(value);
    } else if (holds_lists(value)) {
      refuse(value, " of lists");
    } else if (value.kind == Value::Kind::list && parameter_.shape != Shape::single) {
      result_.is_list = true;
      if (value.items.empty()) diagnostics_.error(value.position, name() + " is an empty list");
      for (const Value& item : value.items) add_number(item);
      if (parameter_.kind == Kind::number) warn_of_decimal_commas(value);
    } else if (value.kind != Value::Kind::scalar) {
      refuse(value);
    } else {
      read_scalar(value);
    }
    return std::move(result_);
  }

 private:
  std::string name() const { return parameter_.name; }

  void refuse(const Value& value, const std::string& hint = "") {
    diagnostics_.error(value.position,
                       fmt::format("{} must be {}, not {}{}", name(), allowed_values(parameter_),
                                   value.describe(), hint));
  }

  void warn_of_decimal_commas(const Value& list) {
    const Value* item = decimals_read_as_item(list.items);
    if (item == nullptr) return;
    diagnostics_.warn(item->position,
                      fmt::format("{} is read as a number of its own; if the comma before it is a "
                                  "decimal comma, write a point",
                                  quote(item->text)));
  }

  void read_scalar(const Value& value) {
    const auto& choices = parameter_.choices;
    if (std::find(choices.begin(), choices.end(), value.text) != choices.end()) {
      result_.text = value.text;
      return;
    }
    switch (parameter_.kind) {
      case Kind::number:
      case Kind::integer: return add_number(value);
      case Kind::boolean: return read_boolean(value);
      case Kind::choice:
        return refuse(value,
                      closest(value.text, choices) != nullptr ? suggest(value.text, choices) : "");
      case Kind::text:
        if (starts_with_typographic_quote(value.text)) return refuse(value);
        result_.text = value.text;
        return;
      case Kind::file: return read_path(value);
    }
  }

  void add_number(const Value& value) {
    const std::optional<double> number = parse_number(value.text);
    if (!number) return refuse(value, number_hint(parameter_, value.text));
    if (*number < parameter_.range.minimum || *number > parameter_.range.maximum) {
      return diagnostics_.error(
          value.position, fmt::format("{} is {}, which is out of range; it must be {}", name(),
                                      trim(value.text), allowed_values(parameter_)));
    }
    if (parameter_.kind == Kind::integer &&
        (*number != std::floor(*number) || std::abs(*number) > INT32_MAX)) {
      return refuse(value);
    }
    result_.numbers.push_back(*number);
  }

  void read_curve(const Value& curve) {
    if (curve.entries.empty()) diagnostics_.error(curve.position, name() + " is an empty curve");
    std::map<double, const Value*> points;
    for (const Entry& entry : curve.entries) {
      const double hz = parse_number(entry.name).value_or(0);
      if (hz <= 0) {
        diagnostics_.error(
            entry.position,
            fmt::format("a curve goes from Hz above 0 to values, as in {{250: 10, 1000: 25}}, and "
                        "{} is no such frequency{}",
                        quote(entry.name),
                        entry.name.find(':') != std::string::npos ? "; put a space after the colon"
                                                                  : number_hint({}, entry.name)));
      } else if (entry.value.kind == Value::Kind::empty) {
        diagnostics_.error(entry.position, stands_alone(entry));
      } else if (!points.emplace(hz, &entry.value).second) {
        diagnostics_.error(entry.position, fmt::format("the curve has {} Hz twice", hz));
      }
    }
    for (const auto& [hz, value] : points) {
      result_.curve_hz.push_back(hz);
      add_number(*value);
    }
  }

  /// A list of lists, or text as NumPy prints a matrix: rows in brackets, and spaces between
  /// numbers.
  void read_rows(const Value& rows) {
    result_.is_list = true;
    if (holds_lists(rows)) {
      for (const Value& row : rows.items) add_row(row);
    } else if (rows.kind == Value::Kind::scalar) {
      for (const std::string_view row : split(rows.text, "]")) {
        const std::size_t open = row.rfind('[');
        if (open != std::string_view::npos)
          add_row({Value::Kind::scalar, rows.position, std::string(row.substr(open + 1))});
      }
    } else if (!rows.items.empty()) {
      add_row(rows);
    }
    if (result_.columns == 0) refuse(rows);
  }

  void add_row(const Value& row) {
    std::uint32_t count = 0;
    for (const Value& item : row.kind == Value::Kind::list ? row.items : std::vector{row}) {
      if (item.kind != Value::Kind::scalar) refuse(item);
      std::string text = printable(item.text);
      std::replace(text.begin(), text.end(), ',', ' ');
      for (const std::string_view word : split(text, " ")) {
        if (word.empty()) continue;
        add_number({Value::Kind::scalar, item.position, std::string(word)});
        ++count;
      }
    }
    if (result_.columns == 0) result_.columns = count;
    if (count == result_.columns) return;
    diagnostics_.error(row.position, fmt::format("{} has rows of {} and of {} numbers", name(),
                                                 result_.columns, count));
  }

  void read_boolean(const Value& value) {
    const std::optional<bool> yes = parse_boolean(value.text);
    if (!yes) return refuse(value);
    result_.numbers = {*yes ? 1.0 : 0.0};
  }

  void read_path(const Value& value) {
    if (value.text.empty() || value.text.find('\0') != std::string::npos) return refuse(value);
    if (starts_with_typographic_quote(value.text)) return refuse(value);
    const bool special = value.text == "-" || value.text == "null";
    result_.text =
        special ? value.text
                : (std::filesystem::path(value.position.source->folder) / value.text).string();
  }

  const Parameter& parameter_;
  Diagnostics& diagnostics_;
  Argument result_;
};

/// In braces, YAML ends text at a comma: `expr: max(x, 0)` is `expr: max(x` and a key `0)`. Returns
/// how many such keys follow the first of `entries`.
std::size_t report_split_text(std::span<const Entry> entries, Diagnostics& diagnostics) {
  std::string whole = entries[0].value.text;
  const auto is_open = [&] {
    return std::count(whole.begin(), whole.end(), '(') >
           std::count(whole.begin(), whole.end(), ')');
  };
  std::size_t pieces = 0;
  while (is_open() && pieces + 1 < entries.size() &&
         entries[pieces + 1].value.kind == Value::Kind::empty)
    whole += ", " + entries[++pieces].name;
  if (pieces > 0) {
    diagnostics.error(
        entries[0].value.position,
        fmt::format("YAML ends this text at its comma; put it in quotes, as in {}: \"{}\"",
                    entries[0].name, shorten(whole, 200)));
  }
  return pieces;
}

std::string unknown_key_message(const Description& type, const Entry& entry) {
  if (entry.value.kind == Value::Kind::empty && parse_number(entry.name))
    return stands_alone(entry);
  const std::string message = fmt::format("unknown key {} for {}", quote(entry.name), type.name);
  if (entry.name.find(':') != std::string::npos) return message + "; put a space after the colon";
  if (type.parameters.empty()) return message + ", which has no parameters";
  return message + suggest(entry.name, names_of(type.parameters));
}

}  // namespace

Argument along_curve(const Parameter& parameter, const Argument& curve,
                     std::span<const double> centres_hz) {
  const std::vector<double>& hz = curve.curve_hz;
  Argument list{.given = curve.given,
                .is_list = true,
                .position = curve.position,
                .curve = std::make_shared<const Argument>(curve)};
  for (const double centre : centres_hz) {
    const auto above =
        static_cast<std::size_t>(std::upper_bound(hz.begin(), hz.end(), centre) - hz.begin());
    double value = above == 0 ? curve.numbers.front() : curve.numbers[above - 1];
    if (above > 0 && above < hz.size()) {
      value = std::lerp(value, curve.numbers[above],
                        std::log(centre / hz[above - 1]) / std::log(hz[above] / hz[above - 1]));
    }
    list.numbers.push_back(parameter.kind == Kind::integer ? std::round(value) : value);
  }
  return list;
}

Argument default_argument(const Parameter& parameter) {
  if (parameter.default_value.empty()) return {};
  Diagnostics diagnostics;
  const auto source = make_source(parameter.name, parameter.default_value);
  Argument result = check_argument(parameter, parse_yaml(source, diagnostics), diagnostics);
  diagnostics.throw_if_errors();
  result.given = false;
  return result;
}

Argument check_argument(const Parameter& parameter, const Value& value, Diagnostics& diagnostics) {
  return Checker(parameter, diagnostics).check(value);
}

std::vector<Argument> check_arguments(const Description& type, const std::vector<Entry>& entries,
                                      const Position& node, Diagnostics& diagnostics) {
  std::vector<Argument> arguments(type.parameters.size());
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const Entry& entry = entries[i];
    if (const auto index = find_name(type.parameters, entry.name)) {
      arguments[*index] = check_argument(type.parameters[*index], entry.value, diagnostics);
      if (arguments[*index].samples && type.role != Role::processor)
        diagnostics.error(
            entry.value.position,
            fmt::format("the {} of a {} must be a path, not samples", entry.name, type.name));
      if (type.parameters[*index].kind == Kind::text)
        i += report_split_text(std::span(entries).subspan(i), diagnostics);
    } else {
      diagnostics.error(entry.position, unknown_key_message(type, entry));
    }
  }
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (arguments[i].given) continue;
    const Parameter& parameter = type.parameters[i];
    arguments[i] = default_argument(parameter);
    arguments[i].position = node;
    if (parameter.required) {
      diagnostics.error(node, fmt::format("{} needs {}: {}", type.name, quote(parameter.name),
                                          allowed_values(parameter)));
    }
  }
  return arguments;
}

std::string argument_yaml(const Parameter& parameter, const Argument& argument) {
  const std::vector<double>& numbers = argument.numbers;
  if (argument.empty()) return "null";
  if (numbers.empty()) return yaml_line({Value::Kind::scalar, {}, argument.text});
  if (parameter.kind == Kind::boolean) return numbers[0] != 0 ? "true" : "false";
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < numbers.size(); i += std::max(argument.columns, 1U)) {
    parts.push_back(
        argument.columns > 0
            ? fmt::format("[{}]", fmt::join(std::span(numbers).subspan(i, argument.columns), ", "))
        : argument.curve_hz.empty() ? fmt::format("{}", numbers[i])
                                    : fmt::format("{}: {}", argument.curve_hz[i], numbers[i]));
  }
  if (!argument.curve_hz.empty()) return "{" + join(parts, ", ") + "}";
  return argument.is_list ? "[" + join(parts, ", ") + "]" : parts[0];
}

std::string allowed_values(const Parameter& parameter) {
  switch (parameter.kind) {
    case Kind::boolean: return "true or false";
    case Kind::choice: return join(parameter.choices);
    case Kind::text: return "text";
    case Kind::file: return "a path";
    default: break;
  }
  const char* noun = parameter.kind == Kind::integer ? "whole number" : "number";
  const std::string range = range_text(parameter);
  if (parameter.shape == Shape::list) return fmt::format("a list of {}s{}", noun, range);
  if (parameter.shape == Shape::rows) return fmt::format("a list of rows of {}s{}", noun, range);
  std::vector<std::string> forms = parameter.choices;
  forms.push_back(fmt::format("a {}{}", noun, range));
  if (parameter.shape != Shape::per_band) return join(forms);
  const std::size_t count = parameter.frequencies.size();
  return fmt::format("{}, or {}, or a curve", join(forms),
                     count > 0 ? fmt::format("a list of {}", count) : "one for each band");
}

}  // namespace earflow
