#include "export/ports.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/text.hpp"
#include "offline/summaries.hpp"

namespace earflow::lv2 {
namespace {

std::string as_identifier(std::string text) {
  const auto is_foreign = [](unsigned char c) { return c >= 0x80 || std::isalnum(c) == 0; };
  std::ranges::replace_if(text, is_foreign, '_');
  return std::isdigit(static_cast<unsigned char>(text[0])) != 0 ? "_" + text : text;
}

/// Where two would have one symbol, a parameter keeps its name, and the other gets a further '_'.
void make_symbols(Ports& ports) {
  std::set<std::string> taken;
  for (const bool of_parameters : {true, false}) {
    for (Port& port : ports) {
      if ((port.role == PortRole::control && port.offer.suffix.empty()) != of_parameters) continue;
      port.symbol = as_identifier(port.symbol);
      while (!taken.insert(port.symbol).second) port.symbol += "_";
    }
  }
}

void add_audio(PortRole role, const PortGroups& groups, Ports& ports) {
  const std::vector<std::string> names = groups.names();
  for (std::size_t i = 0; i < names.size(); ++i)
    ports.push_back(
        {role, names[i], names[i], role == PortRole::input && i >= groups.groups()[0].channels});
}

void add_meter(const Summary& summary, Ports& ports) {
  const Format& format = summary.format;
  // No node says how large its summary gets, and a host needs some scale to draw.
  const Range span = !format.decibels ? Range{0, 100} : Range{-100, 140};
  for (std::uint32_t c = 0; c < format.channels; ++c) {
    for (std::uint32_t b = 0; b < format.bands; ++b) {
      std::vector<std::string> words{summary.name, summary.channel_name(c), summary.band_name(b)};
      std::erase(words, "");
      ports.push_back({.role = PortRole::meter,
                       .symbol = summary.name +
                                 (format.channels > 1 ? fmt::format("_{}", c + 1) : "") +
                                 (format.bands > 1 ? fmt::format("_{}", b + 1) : ""),
                       .name = fmt::format("{}", fmt::join(words, " "))});
      ports.back().offer.parameter.unit = format.unit;
      ports.back().offer.span = span;
    }
  }
}

}  // namespace

Ports list_ports(const Plan& plan, const Shape& shape) {
  Ports ports;
  add_audio(PortRole::input, shape.inputs, ports);
  add_audio(PortRole::output, shape.outputs, ports);
  for (const OfferedControl& offer : offered_controls(plan.graph())) {
    const std::string& name = offer.control.parameter;
    ports.push_back({PortRole::control, name + offer.suffix, name + offer.label, false, offer});
  }
  for (const Shape::Meter& meter : shape.meters)
    add_meter({plan.graph().sink(meter.sink).name, plan.sink_signal(meter.sink).format, {}}, ports);
  ports.push_back({PortRole::latency, "latency", "latency"});
  make_symbols(ports);
  return ports;
}

}  // namespace earflow::lv2
