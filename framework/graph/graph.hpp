#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "base/diagnostics.hpp"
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

struct GraphNode {
  std::string name;
  Position position;
  std::shared_ptr<const NodeType> type;
  std::vector<Argument> arguments;  ///< One for each of the type's parameters.
  std::vector<Connection> inputs;   ///< By port, and then in the order written.

  /// Null if the type has no such parameter.
  const Argument* argument(std::string_view parameter) const;
  /// The text of a parameter, or "" if the type has none of that name.
  std::string text(std::string_view parameter) const;
};

/// A checked DAG: its types and ports exist, its values are allowed, and no input is loose.
/// The graphs that it includes are spliced in.
struct Graph {
  std::string description;
  Position position;
  std::vector<GraphNode> nodes;      ///< In the order written.
  std::vector<std::size_t> order;    ///< Senders before receivers; nodes without inputs first.
  std::vector<std::size_t> sources;  ///< In the order written.
  std::vector<std::size_t> sinks;    ///< In the order written.
  std::vector<std::string> plugins;  ///< Those that the file names, as absolute paths.
  std::vector<std::string> included_files;

  /// The `rate` that a source was given, for input that has none. Otherwise 0.
  double stated_rate(std::size_t source) const;
};

struct LoadOptions {
  std::vector<std::string> overrides = {};  ///< Each NODE.PARAM=VALUE.
  std::vector<std::string> plugin_paths = {};
};

/// Throws a GraphError. Warnings are left in `diagnostics`.
Graph load_graph(const std::shared_ptr<const SourceText>& source, const LoadOptions& options,
                 Diagnostics& diagnostics);

}  // namespace earflow
