#include "graph/changes.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "graph/loader.hpp"

namespace earflow {
namespace {

/// Which of `values` is to blame, if together they change more than live parameters.
const Assignment& first_not_live(const Graph& graph, const Assignments& values) {
  for (const Assignment& value : values) {
    try {
      Diagnostics ignored;
      if (!live_difference(graph, with_values(graph, {value}, ignored))) return value;
    } catch (const GraphError&) {
      continue;  // It is valid only beside the others.
    }
  }
  return values.at(0);
}

}  // namespace

Graph with_live_values(const Graph& graph, const Assignments& values, Diagnostics& warnings) {
  Diagnostics diagnostics;
  const auto refuse = [&](const Assignment& value) {
    diagnostics.fatal(value.position, quote(value.name.substr(value.name.rfind('.') + 1)) +
                                          " is not live, so it cannot change while the graph runs");
  };
  for (const Assignment& value : values) {
    const std::optional<Setting> setting = graph.setting(value.name);
    if (setting ? !setting->parameter.live
                : value.name.ends_with(".type") || value.name.ends_with(".file"))
      refuse(value);
  }
  Graph changed = with_values(graph, values, diagnostics);
  if (!live_difference(graph, changed)) refuse(first_not_live(graph, values));
  for (const Diagnostic& warning : diagnostics.found()) {
    const auto is_meant = [&](const Assignment& value) {
      return value.position.source->name == warning.file;
    };
    if (std::ranges::any_of(values, is_meant)) warnings.repeat({warning});
  }
  return changed;
}

std::optional<std::vector<std::size_t>> live_difference(const Graph& running, const Graph& wanted) {
  if (running.edition != wanted.edition || running.nodes.size() != wanted.nodes.size())
    return std::nullopt;
  const auto same_wire = [](const Connection& a, const Connection& b) {
    return a.node == b.node && a.output == b.output && a.input == b.input;
  };
  std::vector<std::size_t> changed;
  for (std::size_t index = 0; index < running.nodes.size(); ++index) {
    const GraphNode& old = running.nodes[index];
    const GraphNode& node = wanted.nodes[index];
    if (old.name != node.name || old.type->address != node.type->address ||
        !std::equal(old.inputs.begin(), old.inputs.end(), node.inputs.begin(), node.inputs.end(),
                    same_wire)) {
      return std::nullopt;
    }
    for (std::size_t i = 0; i < node.arguments.size(); ++i) {
      if (old.arguments[i].is_same(node.arguments[i])) continue;
      if (!node.type->parameters[i].live) return std::nullopt;
      if (changed.empty() || changed.back() != index) changed.push_back(index);
    }
  }
  return changed;
}

}  // namespace earflow
