#include "export/turtle.hpp"

#include <fmt/format.h>

#include <map>

#include "base/text.hpp"
#include "bundle/layout.h"

namespace earflow::lv2 {
namespace {

constexpr const char* prefixes = R"(@prefix doap: <http://usefulinc.com/ns/doap#> .
@prefix log: <http://lv2plug.in/ns/ext/log#> .
@prefix lv2: <http://lv2plug.in/ns/lv2core#> .
@prefix props: <http://lv2plug.in/ns/ext/port-props#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix units: <http://lv2plug.in/ns/extensions/units#> .
@prefix urid: <http://lv2plug.in/ns/ext/urid#> .
@prefix work: <http://lv2plug.in/ns/ext/worker#> .
)";

using Statements = std::vector<std::string>;

std::string literal(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : printable(text))
    quoted += c == '"' || c == '\\' ? std::string{'\\', c} : std::string{c};
  return quoted + '"';
}

/// As a float, since a host hands back just that.
std::string number(double value) { return fmt::format("{}", static_cast<float>(value)); }

std::string unit_of(const std::string& unit) {
  static const std::map<std::string, std::string> known{
      {"dB", "db"}, {"Hz", "hz"},          {"ms", "ms"}, {"s", "s"},
      {"m", "m"},   {"degrees", "degree"}, {"%", "pc"}};
  if (known.contains(unit)) return "units:" + known.at(unit);
  // A host gives `render` to printf.
  std::string render = "%f ";
  for (const char c : unit) render.append(c == '%' ? 2 : 1, c);
  return fmt::format("[ a units:Unit ; rdfs:label {0} ; units:symbol {0} ; units:render {1} ]",
                     literal(unit), literal(render));
}

void add_scale(const OfferedControl& offer, Statements& about) {
  about.push_back("lv2:minimum " + number(offer.span.minimum));
  about.push_back("lv2:maximum " + number(offer.span.maximum));
  if (!offer.parameter.unit.empty()) about.push_back("units:unit " + unit_of(offer.parameter.unit));
}

void add_control(const OfferedControl& offer, Statements& about) {
  constexpr double logarithmic_ratio = 100;
  const Parameter& parameter = offer.parameter;
  const auto property = [&](const char* name) {
    about.push_back(std::string("lv2:portProperty ") + name);
  };
  const auto name_value = [&](double value, const std::string& label) {
    about.push_back(fmt::format("lv2:scalePoint [ rdfs:label {} ; rdf:value {} ]", literal(label),
                                number(value)));
  };
  if (!parameter.help.empty()) about.push_back("rdfs:comment " + literal(parameter.help));
  about.push_back("lv2:default " + number(offer.default_value));
  add_scale(offer, about);
  if (!offer.default_label.empty()) name_value(offer.default_value, offer.default_label);
  if (parameter.kind != Kind::number) property("lv2:integer");
  if (parameter.kind == Kind::boolean && offer.default_label.empty()) property("lv2:toggled");
  if (parameter.kind == Kind::choice) {
    property("lv2:enumeration");
    for (std::size_t i = 0; i < parameter.choices.size(); ++i)
      name_value(static_cast<double>(i), parameter.choices[i]);
  }
  if (offer.span.minimum > 0 && offer.span.maximum >= logarithmic_ratio * offer.span.minimum)
    property("props:logarithmic");
  if (!parameter.live) property("props:expensive");
}

std::string port_turtle(std::size_t index, const Port& port) {
  const bool is_audio = port.role == PortRole::input || port.role == PortRole::output;
  const bool is_input = port.role == PortRole::input || port.role == PortRole::control;
  Statements about{fmt::format("a lv2:{}Port , lv2:{}Port", is_audio ? "Audio" : "Control",
                               is_input ? "Input" : "Output"),
                   fmt::format("lv2:index {}", index), "lv2:symbol " + literal(port.symbol),
                   "lv2:name " + literal(port.name)};
  if (port.is_side_chain) about.emplace_back("lv2:portProperty lv2:isSideChain");
  if (port.role == PortRole::control) add_control(port.offer, about);
  if (port.role == PortRole::meter) add_scale(port.offer, about);
  if (port.role == PortRole::latency) {
    about.insert(about.end(),
                 {"lv2:designation lv2:latency",
                  "lv2:portProperty lv2:reportsLatency , lv2:integer", "units:unit units:frame"});
  }
  return fmt::format("lv2:port [\n    {}\n  ]", fmt::join(about, " ;\n    "));
}

std::string document(const std::string& uri, const Statements& about) {
  return fmt::format("{}\n<{}>\n  {} .\n", prefixes, uri, fmt::join(about, " ;\n  "));
}

}  // namespace

std::string manifest_turtle(const std::string& uri) {
  return document(
      uri, {"a lv2:Plugin", "lv2:binary <" BUNDLE_LOADER ">", "rdfs:seeAlso <" BUNDLE_PORTS ">"});
}

std::string plugin_turtle(const std::string& uri, const std::string& name,
                          const std::string& description, const Ports& ports) {
  Statements about{"a lv2:Plugin", "doap:name " + literal(name),
                   "lv2:optionalFeature log:log , urid:map , work:schedule",
                   "lv2:extensionData work:interface"};
  if (!description.empty()) about.push_back("rdfs:comment " + literal(description));
  for (std::size_t i = 0; i < ports.size(); ++i) about.push_back(port_turtle(i, ports[i]));
  return document(uri, about);
}

}  // namespace earflow::lv2
