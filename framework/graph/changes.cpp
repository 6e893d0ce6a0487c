#include "graph/changes.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "graph/assignment.hpp"

namespace earflow {

namespace {

Changes read_assignments(const Graph& graph, const std::vector<std::string>& assignments,
                         bool only_live) {
  Diagnostics diagnostics;
  Changes changes;
  for (const std::string& text : assignments) {
    const std::optional<Assignment> assignment = read_assignment("value", text, diagnostics);
    if (!assignment) continue;
    const auto found = find_name(graph.nodes, assignment->node);
    if (!found) {
      diagnostics.fatal(assignment->position, "unknown node " + quote(assignment->node) +
                                                  suggest(assignment->node, names_of(graph.nodes)));
    }
    const GraphNode& node = graph.nodes[*found];
    const Entry& entry = assignment->entry;
    const std::vector<Parameter>& parameters = node.type->parameters;
    const auto index = find_name(parameters, entry.name);
    if (!index) {
      diagnostics.error(entry.position,
                        fmt::format("{} has no parameter {}{}", quote(node.name), quote(entry.name),
                                    suggest(entry.name, names_of(parameters))));
    } else if (only_live && !parameters[*index].live) {
      diagnostics.error(
          entry.position,
          quote(entry.name) + " is not live, so it cannot change while the graph runs");
    } else {
      const bool is_taken_away =
          !only_live && entry.value.kind == Value::Kind::empty && !parameters[*index].required;
      changes.try_emplace(*found, node.arguments).first->second[*index] =
          is_taken_away ? default_argument(parameters[*index])
                        : check_argument(parameters[*index], entry.value, diagnostics);
    }
  }
  diagnostics.throw_if_errors();
  return changes;
}

}  // namespace

Changes read_changes(const Graph& graph, const std::vector<std::string>& assignments) {
  return read_assignments(graph, assignments, true);
}

Graph with_values(Graph graph, const std::vector<std::string>& assignments) {
  for (auto& [node, arguments] : read_assignments(graph, assignments, false))
    graph.nodes[node].arguments = std::move(arguments);
  return graph;
}

std::optional<Changes> live_difference(const Graph& running, const Graph& wanted) {
  if (running.nodes.size() != wanted.nodes.size()) return std::nullopt;
  const auto same_wire = [](const Connection& a, const Connection& b) {
    return a.node == b.node && a.output == b.output && a.input == b.input;
  };
  Changes changes;
  for (std::size_t index = 0; index < running.nodes.size(); ++index) {
    const GraphNode& old = running.nodes[index];
    const GraphNode& node = wanted.nodes[index];
    if (old.name != node.name || old.type->name != node.type->name ||
        old.type->library != node.type->library ||
        !std::equal(old.inputs.begin(), old.inputs.end(), node.inputs.begin(), node.inputs.end(),
                    same_wire)) {
      return std::nullopt;
    }
    for (std::size_t i = 0; i < node.arguments.size(); ++i) {
      if (old.arguments[i].same_value(node.arguments[i]) &&
          old.arguments[i].given == node.arguments[i].given)
        continue;
      if (!node.type->parameters[i].live) return std::nullopt;
      changes.try_emplace(index, node.arguments);
    }
  }
  return changes;
}

namespace {

Graph with_values_kept(const Graph& loaded, const Graph& running, Graph next) {
  for (std::size_t index = 0; index < loaded.nodes.size(); ++index) {
    const GraphNode& before = loaded.nodes[index];
    for (std::size_t i = 0; i < before.arguments.size(); ++i) {
      const Argument& set = running.nodes[index].arguments[i];
      const auto found =
          set.same_value(before.arguments[i]) ? std::nullopt : find_name(next.nodes, before.name);
      if (!found) continue;
      GraphNode& node = next.nodes[*found];
      if (node.type->name == before.type->name && node.type->library == before.type->library &&
          node.arguments[i].same_value(before.arguments[i]))
        node.arguments[i] = set;
    }
  }
  return next;
}

}  // namespace

bool load_keeping_values(const Graph& loaded, const Graph& running, const Graph& saved,
                         Diagnostics& diagnostics, const std::function<bool(Graph)>& load) {
  const Graph kept = with_values_kept(loaded, running, saved);
  if (const std::optional<Changes> changes = live_difference(saved, kept);
      changes && changes->empty())
    return load(saved);
  try {
    return load(kept);
  } catch (const GraphError&) {
    diagnostics = {};
  }
  const bool result = load(saved);
  diagnostics.warn(
      saved.position,
      "the values that were set while it ran do not suit this version, and are dropped");
  return result;
}

}  // namespace earflow
