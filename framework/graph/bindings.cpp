#include "graph/bindings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <set>

#include "base/expression.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "graph/document.hpp"
#include "graph/source_text.hpp"

namespace earflow {
namespace {

constexpr std::string_view name_characters =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";

/// Every word in a `$name` or `$(...)` of the file, even where an assignment overrides that value.
std::set<std::string_view> mentioned_in(const Value& root) {
  std::set<std::string_view> words;
  const auto read = [&](std::string_view text) {
    for (std::size_t at = 1; text.starts_with('$') && at < text.size(); ++at) {
      const std::size_t end = std::min(text.find_first_not_of(name_characters, at), text.size());
      words.insert(text.substr(at, end - at));
      at = end;
    }
  };
  for_each_part(root, [&](const Value& value) {
    read(value.text);
    for (const Entry& entry : value.entries) read(entry.name);
  });
  return words;
}

/// Turns each `$$` into `$`. Nothing if a `$` stands alone.
std::optional<std::string> with_plain_dollars(std::string_view text) {
  const std::vector<std::string_view> pieces = split(text, "$$");
  if (std::ranges::any_of(pieces,
                          [](std::string_view piece) { return contains_any(piece, {"$"}); }))
    return std::nullopt;
  return fmt::format("{}", fmt::join(pieces, "$"));
}

}  // namespace

Bindings::Bindings(const Value& root, const Assignments& assignments, const std::string& prefix,
                   std::size_t& values_made, Diagnostics& diagnostics)
    : root_(root),
      has_parameters_(root.find("parameters") != nullptr),
      values_made_(values_made),
      diagnostics_(diagnostics) {
  if (const Value* section = root.find("parameters")) {
    if (section->entries.size() > limits::parameters) {
      diagnostics.fatal(
          section->position,
          fmt::format("the graph is over the limit of {} parameters", limits::parameters));
    }
    for (const Entry& entry : section->entries) declare(entry, assignments);
  }
  for (const Assignment& assignment : assignments) {
    if (assignment.name.find('.') == std::string::npos && !find_name(declared_, assignment.name))
      diagnostics.error(
          assignment.position,
          unknown_parameter(assignment.name, names_, prefix.substr(0, prefix.size() - 1)));
  }
}

void Bindings::declare(const Entry& entry, const Assignments& assignments) {
  Declared parameter{{entry, diagnostics_}};
  const Bound usual =
      bind({{entry.name, entry.position, parameter.default_value}, 0}).value_or(Bound{});
  parameter.usual = usual.value;
  parameter.given = usual;
  for (const Assignment& assignment : assignments) {
    if (assignment.name == entry.name)
      parameter.given = assignment.value.kind == Value::Kind::empty ? usual : Bound{assignment};
  }
  parameter.passed = parameter.take(parameter.given.value, diagnostics_);
  declared_.push_back(std::move(parameter));
  names_.push_back(entry.name);
}

std::optional<Bound> Bindings::bind(Assignment written) {
  Bound bound{std::move(written)};
  const std::size_t failed_before = failures_;
  if (has_parameters_) replace(bound.value, Use::How::whole, bound);
  return failures_ == failed_before ? std::optional(std::move(bound)) : std::nullopt;
}

void Bindings::fail(const Position& position, const std::string& message) {
  ++failures_;
  diagnostics_.error(position, message);
}

void Bindings::replace(Value& value, Use::How how, Bound& bound) {
  if (is_whole_graph(value)) return;
  for (Value& item : value.items) replace(item, std::max(how, Use::How::part), bound);
  for (Entry& entry : value.entries) {
    Value key(Value::Kind::scalar, entry.position, entry.name);
    replace(key, Use::How::computed, bound);
    entry.name = key.text;
    entry.position = key.position;
    replace(entry.value, std::max(how, Use::How::part), bound);
  }
  if (value.text.find('$') == std::string::npos) return;
  if (value.text.starts_with("$(")) return compute(value, bound);
  if (value.text.starts_with('$') && value.text.size() > 1 &&
      value.text.find_first_not_of(name_characters, 1) == std::string::npos)
    return substitute(value, how, bound);
  const std::optional<std::string> plain = with_plain_dollars(value.text);
  if (!plain) {
    return fail(value.position,
                "$name must be the whole value; write $(2 * name) for arithmetic, give it to a "
                "constant for a formula, as in a: $name, and write $$ for a plain '$'");
  }
  value.text = *plain;
}

const Bindings::Declared& Bindings::take_from(std::size_t index, Use::How how, Bound& bound) const {
  bound.from.emplace_back(index, how);
  bound.rank = std::max(bound.rank, declared_[index].given.rank);
  return declared_[index];
}

void Bindings::substitute(Value& value, Use::How how, Bound& bound) {
  // A long text counts as several values, so that the one limit bounds the bytes too.
  constexpr std::size_t bytes_per_value = limits::expanded_graph_bytes / limits::values;
  const std::string name = value.text.substr(1);
  const std::optional<std::size_t> index = find_name(declared_, name);
  if (!index) {
    const bool comes_later = root_.find("parameters")->find(name) != nullptr;
    return fail(value.position,
                comes_later
                    ? "a default can use only the parameters above it, and not " + quote(name)
                    : "unknown parameter " + quote(name) + suggest(name, names_));
  }
  const Position used = value.position;
  value = take_from(*index, how, bound).passed;
  for_each_part(value, [&](Value& part) {
    part.position = part.position.with_note(used, quote(name) + " is used here");
    values_made_ += 1 + part.text.size() / bytes_per_value;
    for (const Entry& entry : part.entries) values_made_ += entry.name.size() / bytes_per_value;
  });
  if (values_made_ > limits::values) {
    diagnostics_.fatal(
        used, fmt::format("with its parameters put in, the graph is over the limit of {} values",
                          limits::values));
  }
}

void Bindings::compute(Value& value, Bound& bound) {
  const std::string_view text = std::string_view(value.text).substr(1);
  const std::string_view file = value.position.source->text;
  // Past the `$`, and past a quote before it.
  const Position start = value.position.after(
      file.substr(std::min(value.position.offset, file.size())).starts_with('$') ? 1 : 2);
  if (std::ranges::count(text, '(') > std::ranges::count(text, ')')) {
    return fail(value.position,
                "this '(' is never closed; if the expression has a comma, put all of it in quotes");
  }
  if (!text.ends_with(')')) return fail(value.position, "$(...) must be the whole value");
  if (const std::size_t inner = text.find('$'); inner != std::string::npos)
    return fail(start.after(inner), "inside $(...), a name needs no '$'");
  Expression expression;
  try {
    expression = parse_expression(text, names_);
  } catch (const ExpressionError& error) {
    return fail(start.after(error.offset), error.what());
  }

  std::vector<double> numbers(names_.size(), NAN);
  Position position = value.position;
  for (const Term& term : expression) {
    if (!term.variable || !std::isnan(numbers[*term.variable])) continue;
    const Declared& parameter = take_from(*term.variable, Use::How::computed, bound);
    const Value& given = parameter.passed;
    const std::optional<bool> truth = parse_boolean(given.text);
    const std::optional<double> number = truth ? *truth : parse_number(given.text);
    if (!number) {
      return fail(given.position.with_note(start.after(term.offset),
                                           quote(parameter.name) + " is used here"),
                  fmt::format("{} must be a number for an expression, not {}", parameter.name,
                              given.describe()));
    }
    numbers[*term.variable] = *number;
    position = position.with_note(given.position,
                                  fmt::format("{} is {} here", quote(parameter.name), given.text));
  }
  const double result = evaluate(expression, numbers);
  if (!std::isfinite(result)) return fail(position, "this expression gives no finite number");
  // So that 0.1 * 30 can be a count.
  const bool is_whole = std::abs(result - std::round(result)) <= 1e-14 * std::abs(result);
  value = {is_whole ? std::round(result) + 0.0 : result, position};
}

void Bindings::use(const Bound& bound, const std::string& name, const Parameter& fed) {
  for (const auto& [index, how] : bound.from) {
    std::vector<Use>& uses = declared_[index].uses;
    if (uses.empty() || uses.back().name != name || uses.back().how != how)
      uses.push_back({name, fed, how});
  }
}

void Bindings::check_for_missing_dollar(const Bound& bound, const Parameter& fed) {
  const std::string& text = bound.value.text;
  if (bound.rank == 0 && bound.from.empty() &&
      (fed.kind == Kind::number || fed.kind == Kind::integer) &&
      std::ranges::count(fed.choices, text) == 0 && find_name(declared_, text))
    diagnostics_.fatal(
        bound.value.position,
        fmt::format("{} is a parameter; write ${} for its value", quote(text), text));
}

std::vector<GraphParameter> Bindings::finish() {
  const std::set<std::string_view> mentioned =
      declared_.empty() ? std::set<std::string_view>{} : mentioned_in(root_);
  std::vector<GraphParameter> parameters(declared_.size());
  for (std::size_t i = declared_.size(); i-- > 0;) {  // A default may use those above it.
    const Declared& declared = declared_[i];
    const Parameter described = declared.describe(declared.given.value, declared.uses);
    const auto argument_of = [&](const Value& value) {
      Diagnostics told_where_it_is_used;
      Argument argument = check_argument(described, value, told_where_it_is_used);
      // The name of a shipped graph is no path.
      if (std::error_code ignored; described.kind == Kind::file && shipped_graph(value.text) &&
                                   !std::filesystem::exists(argument.text, ignored))
        argument.text = value.text;
      return told_where_it_is_used.has_errors() ? Argument{} : argument;
    };
    parameters[i] = {described, argument_of(declared.given.value), argument_of(declared.usual),
                     declared.uses};
    use(declared.given, declared.name, described);
  }
  for (const Declared& declared : declared_) {
    if (!mentioned.contains(declared.name)) {
      diagnostics_.warn(
          declared.position,
          fmt::format("the parameter {} is never used; write ${} where it belongs, or remove it",
                      quote(declared.name), declared.name));
    } else if (declared.uses.empty() && declared.given.rank > 0) {
      diagnostics_.warn(declared.given.position,
                        quote(declared.name) +
                            " has no effect, since all that it feeds has been given other values");
    }
  }
  return parameters;
}

}  // namespace earflow
