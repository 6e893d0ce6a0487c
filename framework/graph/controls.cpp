#include "graph/controls.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "base/text.hpp"
#include "base/yaml.hpp"

namespace earflow {
namespace {

void put_control(const Parameter& parameter, const ControlValue& moved, Argument& argument) {
  const auto& [name, entry] = moved.control;
  if (parameter.kind == Kind::text || parameter.kind == Kind::file)
    throw UsageError(quote(name) + " is text, which no number can stand for");
  if (entry >= std::max<std::size_t>(argument.numbers.size(), 1)) {
    throw UsageError(fmt::format("{} has {}, and so no entry {}", quote(name),
                                 count_of(argument.numbers.size(), "value"), entry));
  }
  // Adding 0 turns -0 into 0.
  const double whole = std::round(moved.value) + 0.0;
  if (parameter.kind == Kind::choice) {
    if (whole < 0 || whole >= static_cast<double>(parameter.choices.size()))
      throw UsageError(
          fmt::format("{} has the choices 0 to {}", quote(name), parameter.choices.size() - 1));
    argument.text = parameter.choices[static_cast<std::size_t>(whole)];
    return;
  }
  if (argument.numbers.empty()) argument.numbers.resize(1);
  argument.numbers[entry] = parameter.kind == Kind::boolean   ? (moved.value > 0 ? 1 : 0)
                            : parameter.kind == Kind::integer ? whole
                                                              : moved.value;
}

/// Why `adopt` refuses the values, or "".
std::string refusal_of(const ControlBoard::Adopt& adopt, const std::vector<double>& values) try {
  adopt(values);
  return "";
} catch (const GraphError& error) {
  return error.first_error().message;
} catch (const std::exception& error) {
  return error.what();
}

}  // namespace

Assignments assignments_of(const Graph& graph, const std::vector<ControlValue>& values) {
  std::map<std::string, Argument> arguments;
  for (const ControlValue& moved : values) {
    const std::string& name = moved.control.parameter;
    const std::optional<Setting> setting = graph.setting(name);
    if (!setting)
      throw UsageError("there is no parameter " + quote(name) +
                       suggest(name, graph.setting_names()));
    put_control(setting->parameter, moved,
                arguments.try_emplace(name, setting->argument).first->second);
  }
  Assignments assignments;
  for (const auto& [name, argument] : arguments) {
    const auto source = make_source(name, argument_yaml(graph.setting(name)->parameter, argument));
    Diagnostics none;
    assignments.push_back({{name, {source}, parse_yaml(source, none)}});
  }
  return assignments;
}

ControlBoard::ControlBoard(const std::vector<double>& values)
    : wanted_(values.begin(), values.end()), adopted_(values), refused_(values.size(), NAN) {}

bool ControlBoard::set(std::size_t control, double value) noexcept {
  if (std::isnan(value) || wanted_[control] == value) return false;
  wanted_[control] = value;
  return true;
}

void ControlBoard::forget(std::size_t control) {
  wanted_[control] = adopted_[control] = refused_[control] = NAN;
}

std::vector<ControlBoard::Refusal> ControlBoard::offer(const Adopt& adopt) {
  const std::vector<double> wanted(wanted_.begin(), wanted_.end());
  std::vector<Refusal> left;
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    if (!std::isnan(wanted[i]) && wanted[i] != adopted_[i]) left.push_back({i, wanted[i], ""});
  }
  if (left.size() > 1 && refusal_of(adopt, wanted).empty()) {
    adopted_ = wanted;
    left.clear();
  }
  // One by one, and again for as long as any is taken: a band's new low edge may be refused until
  // its high edge has moved.
  for (std::size_t before = 0; left.size() != before;) {
    before = left.size();
    for (Refusal& one : left) {
      std::vector<double> values = adopted_;
      values[one.control] = one.value;
      one.reason = refusal_of(adopt, values);
      if (one.reason.empty()) adopted_ = values;
    }
    std::erase_if(left, [](const Refusal& one) { return one.reason.empty(); });
  }
  const std::vector<double> told = std::exchange(refused_, std::vector<double>(wanted.size(), NAN));
  for (const Refusal& one : left) refused_[one.control] = one.value;
  std::erase_if(left, [&](const Refusal& one) { return told[one.control] == one.value; });
  return left;
}

}  // namespace earflow
