#include "views/json_views.hpp"

#include <fmt/format.h>

#include <array>

#include "base/formats.hpp"
#include "base/text.hpp"
#include "graph/inclusion.hpp"
#include "views/json.hpp"

namespace earflow {
namespace {

constexpr std::array shape_names{"single", "list", "per_band", "rows"};

/// Nested lists of that shape, filled with the numbers from `next` on.
Json array_json(std::span<const std::uint32_t> shape, const double*& next) {
  if (shape.empty()) return json_number(*next++);
  Json list = Json::array();
  for (std::uint32_t i = 0; i < shape[0]; ++i) list.push_back(array_json(shape.subspan(1), next));
  return list;
}

Json node_json(const Plan& plan, std::size_t index) {
  const GraphNode& node = plan.graph().nodes[index];
  const PlannedNode& planned = plan.node(index);
  Json json{{"type", node.type->name},
            {"parameters", Json::object()},
            {"inputs", Json::array()},
            {"outputs", Json::object()},
            {"report", Json::object()}};
  for (std::size_t i = 0; i < node.arguments.size(); ++i) {
    const Parameter& parameter = node.type->parameters[i];
    json["parameters"][parameter.name] = argument_json(parameter, node.arguments[i]);
  }
  for (const Connection& from : node.inputs) {
    const GraphNode& sender = plan.graph().nodes[from.node];
    json["inputs"].push_back({{"port", node.type->inputs[from.input].name},
                              {"node", sender.name},
                              {"output", sender.type->outputs[from.output].name}});
  }
  for (std::size_t i = 0; i < planned.outputs.size(); ++i) {
    const Format& format = planned.outputs[i].format;
    json["outputs"][node.type->outputs[i].name] = {{"rate", json_number(format.rate)},
                                                   {"channels", format.channels},
                                                   {"bands", format.bands},
                                                   {"frequencies", format.frequencies},
                                                   {"decibels", format.decibels},
                                                   {"kind", kind_name(format)},
                                                   {"unit", format.unit},
                                                   {"channel_labels", format.channel_labels},
                                                   {"band_labels", format.band_labels},
                                                   {"latency", planned.outputs[i].latency}};
  }
  for (const Finding& finding : planned.report()) {
    const double* next = finding.values.data();
    json["report"][finding.name] =
        finding.is_text ? Json(finding.text) : array_json(finding.shape, next);
  }
  return json;
}

Json own_parameters(const Graph& graph) {
  Json all = Json::object();
  for (const GraphParameter& parameter : graph.parameters) {
    if (parameter.is_own()) all[parameter.name] = graph_parameter_json(parameter);
  }
  return all;
}

Json ports_json(const std::vector<Port>& ports) {
  Json list = Json::array();
  for (const Port& port : ports) {
    list.push_back({{"name", port.name},
                    {"help", port.help},
                    {"many", port.many},
                    {"optional", port.optional}});
  }
  return list;
}

void add_range(Json& json, const Range& range) {
  if (std::isfinite(range.minimum)) json["minimum"] = json_number(range.minimum);
  if (std::isfinite(range.maximum)) json["maximum"] = json_number(range.maximum);
}

/// `$name` or `$(...)` may stand for any value.
Json or_binding(const Json& schema) {
  return {{"anyOf", {schema, {{"$ref", "#/definitions/binding"}}}}};
}

Json parameter_schema(const Parameter& parameter) {
  Json schema;
  if (parameter.kind == Kind::choice) {
    schema["enum"] = parameter.choices;
  } else if (parameter.kind == Kind::text) {
    schema["type"] = "string";
  } else if (parameter.kind == Kind::file) {
    schema["type"] = {"string", "array", "object"};  // What the file holds may stand in its place.
  } else {
    schema["type"] = kind_names[static_cast<std::size_t>(parameter.kind)];
    add_range(schema, parameter.range);
    schema = or_binding(schema);
    Json forms = Json::array({schema});
    if (parameter.shape != Shape::single) {
      forms.push_back({{"type", "array"}, {"items", schema}, {"minItems", 1}});
    }
    if (parameter.shape == Shape::per_band) {
      forms.push_back({{"type", "object"}, {"additionalProperties", schema}, {"minProperties", 1}});
    }
    if (parameter.shape == Shape::rows) forms = {{{"type", "array"}}, {{"type", "string"}}};
    if (!parameter.choices.empty()) forms.push_back({{"enum", parameter.choices}});
    if (forms.size() > 1) schema = {{"anyOf", forms}};
  }
  if (parameter.kind == Kind::choice) schema = or_binding(schema);
  schema["description"] = parameter.help;
  const Json default_value = argument_json(parameter, default_argument(parameter));
  if (!default_value.is_null()) schema["default"] = default_value;
  return schema;
}

/// Applies only to nodes of this type, so that those of other plugins pass.
Json type_schema(const NodeType& type) {
  Json rules{{"description", type.help},
             {"properties", {{"type", true}}},
             {"required", Json::array()},
             {"additionalProperties", &type == graph_node_type().get()}};
  for (const Parameter& parameter : type.parameters) {
    rules["properties"][parameter.name] = parameter_schema(parameter);
    if (parameter.required) rules["required"].push_back(parameter.name);
  }
  return {{"if", {{"properties", {{"type", {{"const", type.name}}}}}}}, {"then", rules}};
}

}  // namespace

std::string json_text(const Json& json, int indent) {
  // The library escapes only the controls of ASCII. The line ends that remain are its own.
  return replace_controls(
      json.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n", [](char32_t code) {
        return code == '\n' ? "\n" : fmt::format("\\u{:04x}", std::uint32_t{code});
      });
}

Json argument_json(const Parameter& parameter, const Argument& argument) {
  if (argument.empty()) return nullptr;
  if (argument.numbers.empty()) return argument.text;
  if (parameter.kind == Kind::boolean) return argument.numbers[0] != 0;
  if (!argument.curve_hz.empty()) {
    Json curve;
    for (std::size_t i = 0; i < argument.numbers.size(); ++i)
      curve[fmt::format("{}", argument.curve_hz[i])] = json_number(argument.numbers[i]);
    return curve;
  }
  if (argument.columns > 0) {
    const double* next = argument.numbers.data();
    const auto rows = static_cast<std::uint32_t>(argument.numbers.size() / argument.columns);
    return array_json(std::array{rows, argument.columns}, next);
  }
  if (!argument.is_list && parameter.shape != Shape::list) return json_number(argument.numbers[0]);
  Json list = Json::array();
  for (const double number : argument.numbers) list.push_back(json_number(number));
  return list;
}

Json parameter_json(const Parameter& parameter) {
  Json json{{"kind", kind_names[static_cast<std::size_t>(parameter.kind)]},
            {"shape", shape_names[static_cast<std::size_t>(parameter.shape)]},
            {"help", parameter.help},
            {"default", argument_json(parameter, default_argument(parameter))},
            {"unit", parameter.unit},
            {"required", parameter.required},
            {"live", parameter.live}};
  add_range(json, parameter.range);
  if (parameter.live) add_range(json["control"] = Json::object(), parameter.control);
  if (!parameter.choices.empty()) json["choices"] = parameter.choices;
  if (!parameter.frequencies.empty()) json["frequencies"] = parameter.frequencies;
  return json;
}

Json graph_parameter_json(const GraphParameter& parameter) {
  Json json = parameter_json(parameter);
  json["default"] = argument_json(parameter, parameter.usual);
  json["value"] = argument_json(parameter, parameter.argument);
  json["feeds"] = names_of(parameter.uses);
  if (std::isfinite(parameter.control.maximum - parameter.control.minimum))
    add_range(json["control"] = Json::object(), parameter.control);
  return json;
}

std::string parameters_json(const Graph& graph) { return json_text(own_parameters(graph)); }

std::string plan_json(const Plan& plan) {
  // Names are unique, and looking each one up would be quadratic.
  Json::object_t nodes;
  for (std::size_t i = 0; i < plan.graph().nodes.size(); ++i) {
    nodes.emplace_back(plan.graph().nodes[i].name, node_json(plan, i));
  }
  return json_text({{"description", plan.graph().description},
                    {"latency", plan.latency()},
                    {"parameters", own_parameters(plan.graph())},
                    {"nodes", nodes}});
}

std::string types_json(const NodeTypes& types) {
  Json all = Json::object();
  for (const auto& type : types) {
    Json parameters = Json::object();
    for (const Parameter& parameter : type->parameters) {
      parameters[parameter.name] = parameter_json(parameter);
    }
    all[type->name] = {{"help", type->help},
                       {"library", type->library},
                       {"per_channel", type->per_channel},
                       {"inputs", ports_json(type->inputs)},
                       {"outputs", ports_json(type->outputs)},
                       {"parameters", parameters}};
  }
  return json_text(all);
}

std::string graph_schema(const NodeTypes& types) {
  Json schema = Json::parse(R"json({
    "$schema": "http://json-schema.org/draft-07/schema#",
    "title": "earflow graph",
    "type": "object",
    "definitions": {
      "binding": {"type": "string", "pattern": "^[$]([A-Za-z_][A-Za-z0-9_]*|[(].*[)])$"},
      "range": {"type": "array", "items": {"type": ["number", "null"]}, "minItems": 2, "maxItems": 2}},
    "required": ["nodes", "connections"],
    "additionalProperties": false,
    "properties": {
      "version": {"const": 1},
      "description": {"type": "string"},
      "plugins": {"type": "array", "items": {"type": "string"}},
      "saved_from": {"type": "string"},
      "parameters": {
        "type": "object", "propertyNames": {"pattern": "^[A-Za-z_][A-Za-z0-9_]*$"},
        "additionalProperties": {
          "additionalProperties": false, "patternProperties": {"^[0-9.]": true}, "properties": {
            "default": true, "help": {"type": "string"}, "unit": {"type": "string"},
            "range": {"$ref": "#/definitions/range"}, "control": {"$ref": "#/definitions/range"},
            "kind": {"enum": ["number", "integer", "boolean", "choice", "text", "file"]},
            "choices": {"type": "array", "minItems": 1},
            "frequencies": {"type": "array", "items": {"type": "number"}, "minItems": 1}}}},
      "nodes": {"type": "object", "additionalProperties": {
        "type": "object", "required": ["type"], "properties": {"type": {"type": "string"}}}},
      "connections": {"type": "array", "items": {"type": "string", "pattern": "->"}}
    }})json");
  Json& node = schema["properties"]["nodes"]["additionalProperties"];
  for (const auto& type : types) {
    node["properties"]["type"]["examples"].push_back(type->name);
    node["allOf"].push_back(type_schema(*type));
  }
  return json_text(schema);
}

}  // namespace earflow
