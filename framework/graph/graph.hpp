#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/diagnostics.hpp"
#include "graph/parameters.hpp"
#include "plugin/arguments.hpp"
#include "plugin/library.hpp"

namespace earflow {

/// What arrives at one of a node's inputs.
struct Connection {
  std::size_t node;    ///< The sender.
  std::size_t output;  ///< The sender's port.
  std::size_t input;   ///< The receiver's port.
  Position position;
};

/// An output of a node, by a name of its own.
struct NamedSignal {
  std::string name;
  Connection from;
};

struct GraphNode {
  std::string name;
  Position position;
  std::shared_ptr<const NodeType> type;
  std::vector<Argument> arguments;  ///< One for each of the type's parameters.
  std::vector<Connection> inputs;   ///< By port, and then in the order written.
  /// Inside an included graph: the signal at its first source, whose rate the node takes for the
  /// graph's. The node is designed after that signal's sender.
  std::optional<Connection> rate_from = {};

  /// Such nodes come first in the order, and set the clock.
  bool follows_none() const { return inputs.empty() && !rate_from; }
  /// Null if the type has no such parameter.
  const Argument* argument(std::string_view parameter) const;
  /// The text of a parameter, or "" if the type has none of that name.
  std::string text(std::string_view parameter) const;
};

/// A parameter that can be set by its name: the graph's own, an included graph's, or a node's.
struct Setting {
  const Parameter& parameter;
  const Argument& argument;
  const GraphParameter* of_graph;  ///< Null for a node's.
  std::size_t node;                ///< For a node's.
};

struct Making;

/// A checked DAG: its types and ports exist, its values are allowed, and no input is loose.
/// The graphs that it includes are spliced in.
struct Graph {
  std::string description;
  Position position;
  std::vector<GraphNode> nodes;      ///< In the order written.
  std::vector<std::size_t> order;    ///< Senders before receivers; those that follow none first.
  std::vector<std::size_t> sources;  ///< In the order written.
  std::vector<std::size_t> sinks;    ///< In the order written.
  /// Its own, and then those of included graphs, which are named outer.parameter.
  std::vector<GraphParameter> parameters;
  std::shared_ptr<const Making> making;  ///< Null for a part of another graph.
  /// The sources and sinks of included graphs, as outer.port. `outer` is the first sink.
  std::vector<NamedSignal> inner_ports = {};
  /// In a part: how many of the sources, the last ones, stand in for nodes. See `part_of`.
  std::size_t stand_ins = 0;
  /// WatchedFiles::edition at the time of loading. Graphs of two editions differ, though their text
  /// may not: a plugin or a node's file has changed between them.
  unsigned edition = 0;

  const GraphNode& source(std::size_t index) const { return nodes[sources[index]]; }
  const GraphNode& sink(std::size_t index) const { return nodes[sinks[index]]; }

  std::optional<Setting> setting(std::string_view name) const;
  std::vector<std::string> setting_names() const;
  /// The names of those nodes, such as `sources` or `sinks`.
  std::vector<std::string> names(const std::vector<std::size_t>& indices) const;

  /// The `rate` that a source was given, for input that has none. Otherwise 0.
  double stated_rate(std::size_t source) const;
};

/// Calls `visit(name, setting)` for each setting: the graph's parameters, and then the nodes'.
template <class Visit>
void for_each_setting(const Graph& graph, Visit visit) {
  for (const GraphParameter& own : graph.parameters)
    visit(own.name, Setting{own, own.argument, &own, 0});
  for (std::size_t index = 0; index < graph.nodes.size(); ++index) {
    const GraphNode& node = graph.nodes[index];
    for (std::size_t i = 0; i < node.arguments.size(); ++i) {
      const Parameter& parameter = node.type->parameters[i];
      visit(node.name + "." + parameter.name,
            Setting{parameter, node.arguments[i], nullptr, index});
    }
  }
}

}  // namespace earflow
