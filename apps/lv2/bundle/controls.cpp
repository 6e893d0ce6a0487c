#include "bundle/controls.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace earflow::lv2 {
namespace {

/// What a host's slider spans. A parameter that has no such limits gets room around its values.
Range slider_span(const Parameter& parameter, const std::vector<double>& values) {
  constexpr double widest = 1e5;
  constexpr double room_factor = 10;
  constexpr double highest_hz = 20000;
  constexpr double highest_db = 60;
  if (parameter.kind == Kind::boolean) return {0, 1};
  if (parameter.kind == Kind::choice) return {0, static_cast<double>(parameter.choices.size() - 1)};

  double largest = 1;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  const double room = parameter.unit == "Hz"   ? highest_hz
                      : parameter.unit == "dB" ? highest_db
                                               : room_factor * largest;
  Range span = parameter.range;
  if (parameter.control.minimum < parameter.control.maximum) {
    span = {std::max(span.minimum, parameter.control.minimum),
            std::min(span.maximum, parameter.control.maximum)};
  }
  if (span.minimum < -widest) span.minimum = std::min(-room, span.maximum - room);
  if (span.maximum > widest) span.maximum = std::max(room, 2 * span.minimum);
  for (const double value : values)
    span = {std::min(span.minimum, value), std::max(span.maximum, value)};
  return span;
}

void add_controls(const std::string& name, const Setting& setting,
                  std::vector<OfferedControl>& all) {
  const Parameter& parameter = setting.parameter;
  const Argument& argument = setting.argument;
  if (parameter.kind == Kind::text || parameter.kind == Kind::file) return;
  std::vector<double> values = argument.numbers;
  if (parameter.kind == Kind::choice && !argument.empty())
    values = {static_cast<double>(std::ranges::find(parameter.choices, argument.text) -
                                  parameter.choices.begin())};
  Range span = slider_span(parameter, values);
  std::string word;
  if (values.empty()) {
    span.minimum = span.minimum > 0 ? 0 : std::floor(span.minimum) - 1;
    values = {span.minimum};
    word = argument.empty() ? "auto" : argument.text;
  }

  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::vector<double>& hz =
        argument.curve_hz.empty() ? parameter.frequencies : argument.curve_hz;
    const std::string place =
        !argument.curve_hz.empty() ? fmt::format("_{}", hz[i])
        : argument.columns > 0
            ? fmt::format("_{}_{}", i / argument.columns + 1, i % argument.columns + 1)
        : argument.is_list ? fmt::format("_{}", i + 1)
                           : "";
    std::string label = place;
    std::ranges::replace(label, '_', ' ');
    if (!place.empty() && hz.size() == values.size()) label = fmt::format(" {:g} Hz", hz[i]);
    all.push_back({{name, i}, parameter, place, label, static_cast<float>(values[i]), span, word});
  }
}

}  // namespace

std::vector<OfferedControl> offered_controls(const Graph& graph) {
  const bool has_own = std::ranges::any_of(graph.parameters, &GraphParameter::is_own);
  // What an included graph's parameter feeds is set through that.
  std::set<std::string> fed;
  for (const GraphParameter& parameter : graph.parameters) {
    for (const Use& use : parameter.uses) fed.insert(use.name);
  }
  std::vector<OfferedControl> all;
  for_each_setting(graph, [&](const std::string& name, const Setting& setting) {
    if (has_own ? setting.of_graph != nullptr && setting.of_graph->is_own()
                : setting.parameter.live && !setting.argument.empty() && !fed.contains(name))
      add_controls(name, setting, all);
  });
  return all;
}

}  // namespace earflow::lv2
