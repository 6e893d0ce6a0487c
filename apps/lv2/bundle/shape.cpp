#include "bundle/shape.hpp"

#include <fmt/format.h>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "base/yaml.hpp"
#include "base/yaml_writer.hpp"
#include "graph/source_text.hpp"
#include "runner/ends.hpp"

namespace earflow::lv2 {
namespace {

std::string groups_text(const PortGroups& ports) {
  std::vector<std::string> groups;
  for (const PortGroups::Group& group : ports.groups()) {
    groups.push_back(fmt::format("{{node: {}, channels: {}}}",
                                 yaml_line({Value::Kind::scalar, {}, group.name}), group.channels));
  }
  return "[" + join(groups, ", ") + "]";
}

const Value& field(const Value& map, const char* key) {
  if (const Value* found = map.find(key)) return *found;
  Diagnostics().fatal(map.position, fmt::format("{} is missing; export the graph again", key));
}

std::uint32_t count_in(const Value& map, const char* key) {
  const Value& value = field(map, key);
  const double count = parse_number(value.text).value_or(-1);
  if (count >= 0 && count <= limits::nodes) return static_cast<std::uint32_t>(count);
  Diagnostics().fatal(value.position, fmt::format("{} is damaged; export the graph again", key));
}

PortGroups read_groups(const Value& list) {
  PortGroups ports;
  for (const Value& group : list.items)
    ports.add(field(group, "node").text, count_in(group, "channels"));
  return ports;
}

}  // namespace

std::string shape_text(const Shape& shape) {
  std::vector<std::string> meters;
  for (const auto& [sink, channels, bands, is_summary] : shape.meters) {
    meters.push_back(fmt::format("{{sink: {}, channels: {}, bands: {}, summary: {}}}", sink,
                                 channels, bands, is_summary));
  }
  return fmt::format(
      "# Written by earflow export. The ports depend on it, so leave it as it is.\n"
      "uri: {}\ninputs: {}\noutputs: {}\nmeters: [{}]\n",
      shape.uri, groups_text(shape.inputs), groups_text(shape.outputs), join(meters, ", "));
}

Shape read_shape(const std::string& path) {
  Diagnostics diagnostics;
  const Value root = parse_yaml(read_source(path), diagnostics);
  Shape shape{field(root, "uri").text, read_groups(field(root, "inputs")),
              read_groups(field(root, "outputs"))};
  for (const Value& meter : field(root, "meters").items)
    shape.meters.push_back({count_in(meter, "sink"), count_in(meter, "channels"),
                            count_in(meter, "bands"), field(meter, "summary").text == "true"});
  return shape;
}

Plan plan_for_host(Graph graph, const std::vector<Format>& sources, const PlanOptions& options,
                   Diagnostics& diagnostics) {
  Plan plan(std::move(graph), sources, options, diagnostics);
  require_one_pass(plan);
  if (plan.clock().rate == options.rate_without_sources) return plan;
  diagnostics.fatal(plan.graph().position,
                    fmt::format("the graph makes a signal at {:g} Hz, and the host runs at {:g} "
                                "Hz; leave out that node's rate",
                                plan.clock().rate, options.rate_without_sources));
}

}  // namespace earflow::lv2
