#include "graph/inclusion.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"

namespace earflow {
namespace {

constexpr std::size_t top_level = SIZE_MAX;

class Splicer {
 public:
  Splicer(const std::vector<GraphNode>& nodes, const std::map<std::size_t, Graph>& included)
      : nodes_(nodes), included_(included) {}

  std::vector<GraphNode> run() {
    for (std::size_t index = 0; index < nodes_.size(); ++index) {
      if (!included_.contains(index)) {
        keep(top_level, index);
        continue;
      }
      const std::vector<GraphNode>& inner = included_.at(index).nodes;
      for (std::size_t i = 0; i < inner.size(); ++i) {
        if (inner[i].type->role == Role::processor) keep(index, i);
      }
    }
    for (const auto& [place, index] : new_indices_) {
      for (Connection& connection : flat_[index].inputs) trace(place.first, connection);
      if (std::optional<Connection>& from = flat_[index].rate_from) trace(place.first, *from);
    }
    return std::move(flat_);
  }

  /// After `run`. See Graph::inner_ports.
  std::vector<NamedSignal> ports() const {
    std::vector<NamedSignal> all;
    for (const auto& inclusion : included_) {
      const std::size_t owner = inclusion.first;
      const Graph& graph = inclusion.second;
      const auto add = [&](const std::string& ending, const Connection& from) {
        trace(owner, all.emplace_back(NamedSignal{nodes_[owner].name + ending, from}).from);
      };
      add("", graph.nodes[graph.sinks[0]].inputs[0]);
      for (const std::size_t sink : graph.sinks)
        add("." + graph.nodes[sink].name, graph.nodes[sink].inputs[0]);
      for (const std::size_t source : graph.sources)
        add("." + graph.nodes[source].name, {source, 0, 0, graph.position});
      for (const NamedSignal& port : graph.inner_ports) add("." + port.name, port.from);
    }
    return all;
  }

 private:
  /// `owner` is the node that includes the graph that `index` is in.
  void keep(std::size_t owner, std::size_t index) {
    new_indices_[{owner, index}] = flat_.size();
    flat_.push_back(owner == top_level ? nodes_[index] : included_.at(owner).nodes[index]);
    if (owner != top_level) flat_.back().name.insert(0, nodes_[owner].name + ".");
  }

  /// Follows a connection back through ports, to the node that really sends.
  void trace(std::size_t owner, Connection& connection) const {
    while (!new_indices_.contains({owner, connection.node})) {
      const Connection* before = nullptr;
      if (owner == top_level) {
        owner = connection.node;
        const Graph& graph = included_.at(owner);
        before = &graph.nodes[graph.sinks[connection.output]].inputs[0];
      } else {
        const std::vector<std::size_t>& sources = included_.at(owner).sources;
        const auto port =
            std::find(sources.begin(), sources.end(), connection.node) - sources.begin();
        before = &nodes_[std::exchange(owner, top_level)].inputs[static_cast<std::size_t>(port)];
      }
      connection.node = before->node;
      connection.output = before->output;
    }
    connection.node = new_indices_.at({owner, connection.node});
  }

  const std::vector<GraphNode>& nodes_;
  const std::map<std::size_t, Graph>& included_;
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> new_indices_;
  std::vector<GraphNode> flat_;
};

}  // namespace

const std::shared_ptr<const NodeType>& graph_node_type() {
  static const auto type = std::make_shared<const NodeType>(
      NodeType{{.name = "graph",
                .help = "Another graph as a node. Its sources and sinks become the ports.\n"
                        "Any other key sets one of its parameters or, like bank.bands, that of a "
                        "node inside it.",
                .inputs = {{.name = "in", .help = "or as its sources are called"}},
                .outputs = {{.name = "out", .help = "or as its sinks are called"}},
                .parameters = {{.name = "file",
                                .help = "A graph file, the name of a shipped graph, or a graph "
                                        "that is written in place.",
                                .kind = Kind::file,
                                .required = true}}},
               {},
               {}});
  return type;
}

std::shared_ptr<const NodeType> ports_of(const Graph& included) {
  NodeType type{{.name = "graph", .inputs = {}, .outputs = {}}, {}, {}};
  for (const std::size_t node : included.sources)
    type.inputs.push_back({.name = included.nodes[node].name});
  for (const std::size_t node : included.sinks)
    type.outputs.push_back({.name = included.nodes[node].name});
  return std::make_shared<const NodeType>(std::move(type));
}

void give_own_rate(Graph& included) {
  for (GraphNode& node : included.nodes) {
    if (!node.rate_from && !included.sources.empty())
      node.rate_from = Connection{included.sources[0], 0, 0, node.position};
  }
}

void warn_of_lost_values(const Graph& included, const std::string& owner,
                         Diagnostics& diagnostics) {
  for (const GraphNode& node : included.nodes) {
    for (std::size_t i = 0; i < node.arguments.size(); ++i) {
      const Argument& argument = node.arguments[i];
      const std::string& name = node.type->parameters[i].name;
      // A file may say how its own output is best shown, and still be included.
      const bool matters = name == "file" || name == "rate" || name == "format" ||
                           argument.position.source != node.position.source;
      if (node.type->role == Role::processor || !argument.given || !matters) continue;
      diagnostics.warn(argument.position,
                       fmt::format("{} has no effect, since {} is only a port of {}; give it to a "
                                   "{} of the graph that includes this one",
                                   quote(name), quote(node.name), quote(owner),
                                   node.type->role == Role::sink ? "sink" : "source"));
    }
  }
}

void splice(Graph& graph, const std::map<std::size_t, Graph>& included) {
  for (const auto& [owner, inner] : included) {
    const std::string prefix = graph.nodes[owner].name + ".";
    for (GraphParameter parameter : inner.parameters) {
      parameter.name.insert(0, prefix);
      for (Use& use : parameter.uses) use.name.insert(0, prefix);
      graph.parameters.push_back(std::move(parameter));
    }
  }
  if (included.empty()) return;
  Splicer splicer(graph.nodes, included);
  std::vector<GraphNode> flat = splicer.run();
  graph.inner_ports = splicer.ports();
  graph.nodes = std::move(flat);
}

}  // namespace earflow
