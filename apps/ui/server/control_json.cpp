#include "server/control_json.hpp"

#include <cmath>

#include "base/text.hpp"
#include "views/json_views.hpp"
#include "views/response_views.hpp"

namespace earflow::app {
namespace {

Value value_of(const Json& json, const Position& position) {
  if (json.is_null()) return {Value::Kind::empty, position};
  if (json.is_primitive())
    return {Value::Kind::scalar, position,
            json.is_string() ? json.get<std::string>() : json.dump()};
  Value value(json.is_array() ? Value::Kind::list : Value::Kind::map, position);
  for (const auto& item : json.items()) {
    if (json.is_array()) value.items.push_back(value_of(item.value(), position));
    if (json.is_object())
      value.entries.push_back({item.key(), position, value_of(item.value(), position)});
  }
  return value;
}

void require_settable(const Graph& graph, const std::string& name) {
  const std::optional<Setting> setting = graph.setting(name);
  if (!setting)
    throw UsageError(quote(name) + " is no parameter" +
                     suggest(name, graph.setting_names(), "the parameters are"));
  if (setting->parameter.kind == Kind::file)
    throw UsageError(quote(name) + " is a path, and no request may name one");
}

/// The centres of the bands that a value for each band is for, or else how many there are.
std::pair<std::vector<double>, std::size_t> bands_of(const Plan& plan, const Setting& setting) {
  if (setting.of_graph == nullptr) {
    const PlannedNode& node = plan.node(setting.node);
    return {node.instance->centres_of(setting.parameter),
            (node.outputs.empty() ? node.instance->placement().inputs[0] : node.outputs[0].format)
                .bands};
  }
  for (const Use& use : setting.of_graph->uses) {
    const std::optional<Setting> fed = plan.graph().setting(use.name);
    if (fed && setting.parameter.frequencies.empty()) return bands_of(plan, *fed);
  }
  return {setting.parameter.frequencies, 1};
}

}  // namespace

void set_parameters(Controlled& controlled, const Json& wanted, const std::string& gesture) {
  Assignments values;
  for (const auto& item : wanted.items()) {
    // Both graphs are checked: a parameter may feed a path in the text, even while a value that was
    // set since overrides that.
    for (const Graph* graph : {&controlled.tuning().graph(), &controlled.tuning().loaded()})
      require_settable(*graph, item.key());
    const Position position{make_source(item.key())};
    values.push_back({{item.key(), position, value_of(item.value(), position)}});
  }
  if (values.empty()) return;
  const std::string names = join(names_of(values), " and ");
  try {
    controlled.tune(controlled.tuning().with(values),
                    gesture.empty() ? Gesture{names, true} : Gesture{gesture});
  } catch (const GraphError& error) {
    // A reply has no room for the places that a value went through.
    Diagnostic cause = error.first_error();
    if (find_name(values, cause.file)) throw;
    cause.message = "with that " + names + ", " + cause.message;
    throw GraphError({cause});
  }
}

void reset_parameter(Controlled& controlled, const Json& name) {
  if (!name.is_string()) throw UsageError("give the parameter's name, as in {\"name\": \"bands\"}");
  require_settable(controlled.tuning().graph(), name);
  controlled.tune(controlled.tuning().without(name), {});
}

Json control_json(const Plan& plan, const Setting& setting) {
  Json json = setting.of_graph != nullptr ? graph_parameter_json(*setting.of_graph)
                                          : parameter_json(setting.parameter);
  json["value"] = argument_json(setting.parameter, setting.argument);
  if (setting.parameter.shape != Shape::per_band) return json;
  const auto [centres, count] = bands_of(plan, setting);
  json["bands"] = centres.empty() ? count : centres.size();
  json["frequencies"] = centres;
  return json;
}

Json curves_json(const Plan& plan, const Response& response) {
  Json curves = Json::array();
  for (const BandResponse& band : response.bands) {
    std::vector<double> rounded = band.magnitude_db;
    for (double& db : rounded) db = std::round(1000 * db) / 1000;
    curves.push_back({{"name", curve_name(plan, band, false)},
                      {"label", curve_name(plan, band)},
                      {"magnitude_db", rounded}});
  }
  return {{"frequencies", response.frequencies}, {"curves", curves}};
}

}  // namespace earflow::app
