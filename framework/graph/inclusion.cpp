#include "graph/inclusion.hpp"

#include <algorithm>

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
    }
    return std::move(flat_);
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

Description graph_node_description() {
  return {.name = "graph",
          .help =
              "Another graph as a node. Its sources and sinks become the ports.\n"
              "A key such as bank.bands sets a parameter inside it.",
          .inputs = {{.name = "in", .help = "or as its sources are called"}},
          .outputs = {{.name = "out", .help = "or as its sinks are called"}},
          .parameters = {{.name = "file",
                          .help = "A graph file, or the name of a shipped graph.",
                          .kind = Kind::file,
                          .required = true}}};
}

std::shared_ptr<const NodeType> ports_of(const Graph& included) {
  NodeType type{{.name = "graph", .inputs = {}, .outputs = {}}, {}, {}};
  for (const std::size_t node : included.sources)
    type.inputs.push_back({.name = included.nodes[node].name});
  for (const std::size_t node : included.sinks)
    type.outputs.push_back({.name = included.nodes[node].name});
  return std::make_shared<const NodeType>(std::move(type));
}

std::vector<GraphNode> splice(std::vector<GraphNode> nodes,
                              const std::map<std::size_t, Graph>& included) {
  return included.empty() ? std::move(nodes) : Splicer(nodes, included).run();
}

}  // namespace earflow
