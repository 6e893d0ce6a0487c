#include "graph/wiring.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <unordered_map>

#include "base/text.hpp"
#include "plugin/advice.hpp"

namespace earflow {
namespace {

using Index = std::optional<std::size_t>;

class Wiring {
 public:
  Wiring(std::vector<GraphNode>& nodes, Diagnostics& diagnostics)
      : nodes_(nodes), diagnostics_(diagnostics), sends_(nodes.size()), excused_(nodes.size()) {
    for (std::size_t i = 0; i < nodes.size(); ++i) indices_.emplace(nodes[i].name, i);
  }

  void add_chain(const std::vector<Stop>& chain) {
    Index sender;
    Index output;
    for (const Stop& stop : chain) {
      const Index node = find_node(stop);
      const bool receives = &stop != &chain.front();
      const bool sends = &stop != &chain.back();
      const Ports ports = node ? find_ports(nodes_[*node], stop, receives, sends) : Ports{};
      if (sender && node) edges_.push_back({*sender, *node, stop.position});
      if (node && sends) sends_[*node] = true;
      if (output && ports.input) {
        add(nodes_[*node], {*sender, *output, *ports.input, stop.position});
      } else if (node && receives) {
        excused_[*node] = true;
      }
      sender = node;
      output = ports.output;
    }
  }

  std::vector<Edge> finish() {
    for (std::size_t i = 0; i < nodes_.size(); ++i) {
      GraphNode& node = nodes_[i];
      if (!node.type) continue;
      std::stable_sort(node.inputs.begin(), node.inputs.end(),
                       [](const Connection& a, const Connection& b) { return a.input < b.input; });
      // A misspelt name may be the very connection that seems to be missing.
      if (misspelt_) continue;
      if (!excused_[i]) report_loose_inputs(node);
      if (!sends_[i] && !node.type->outputs.empty()) {
        diagnostics_.warn(node.position, "the output of " + quote(node.name) + " goes nowhere");
      }
    }
    return std::move(edges_);
  }

 private:
  struct Ports {
    Index input;
    Index output;
  };

  Index find_node(const Stop& stop) {
    const auto found = indices_.find(stop.node);
    if (found != indices_.end()) return found->second;
    misspelt_ = true;
    diagnostics_.error(stop.position,
                       "unknown node " + quote(stop.node) + suggest(stop.node, names_of(nodes_)));
    return std::nullopt;
  }

  /// In the middle of a chain, a named port is on whichever side has one of that name.
  Ports find_ports(const GraphNode& node, const Stop& stop, bool receives, bool sends) {
    if (!node.type) return {};
    const std::vector<Port> none;
    const std::vector<Port>& inputs = receives ? node.type->inputs : none;
    const std::vector<Port>& outputs = sends ? node.type->outputs : none;
    if ((receives && inputs.empty()) || (sends && outputs.empty())) {
      diagnostics_.error(
          stop.position,
          fmt::format("{} is a {}, which has no {}", quote(node.name), node.type->name,
                      receives && inputs.empty() ? "input" : "output"));
      return {};
    }
    const Index input = find_name(inputs, stop.port);
    const Index output = find_name(outputs, stop.port);
    if (!stop.port.empty() && !input && !output) {
      std::vector<std::string> known = names_of(inputs);
      for (const Port& port : outputs) known.push_back(port.name);
      const char* side = receives == sends ? "" : receives ? "input " : "output ";
      diagnostics_.error(stop.position.after(stop.node.size() + 1),
                         fmt::format("unknown {}port {} of {}{}", side, quote(stop.port),
                                     quote(node.name), suggest(stop.port, known)));
      return {};
    }
    return {receives ? Index(input.value_or(0)) : std::nullopt,
            sends ? Index(output.value_or(0)) : std::nullopt};
  }

  static const Connection* connection_to(const GraphNode& node, std::size_t input) {
    const auto found = std::find_if(node.inputs.begin(), node.inputs.end(),
                                    [&](const Connection& c) { return c.input == input; });
    return found != node.inputs.end() ? &*found : nullptr;
  }

  void add(GraphNode& node, Connection connection) {
    const Port& port = node.type->inputs[connection.input];
    const Connection* first = port.many ? nullptr : connection_to(node, connection.input);
    if (first == nullptr) return node.inputs.push_back(std::move(connection));
    diagnostics_.error(
        connection.position,
        fmt::format("input {} of {} is already connected to {}{}{}", quote(port.name),
                    quote(node.name), quote(nodes_[first->node].name),
                    first->position.offset == Position::whole_file
                        ? ""
                        : fmt::format(", on line {}", first->position.line()),
                    advice("input_taken")));
  }

  void report_loose_inputs(const GraphNode& node) {
    for (std::size_t input = 0; input < node.type->inputs.size(); ++input) {
      if (node.type->inputs[input].optional || connection_to(node, input) != nullptr) continue;
      const std::string& port = node.type->inputs[input].name;
      diagnostics_.error(
          node.position,
          fmt::format("input {} of {} is not connected; add a connection '... -> {}'", quote(port),
                      quote(node.name), input == 0 ? node.name : node.name + "." + port));
    }
  }

  std::vector<GraphNode>& nodes_;
  Diagnostics& diagnostics_;
  std::unordered_map<std::string, std::size_t> indices_;
  std::vector<Edge> edges_;
  std::vector<bool> sends_;
  std::vector<bool> excused_;  // A connection to it was faulty, and has been reported.
  bool misspelt_ = false;
};

}  // namespace

std::vector<Edge> connect(std::vector<GraphNode>& nodes,
                          const std::vector<std::vector<Stop>>& chains, Diagnostics& diagnostics) {
  Wiring wiring(nodes, diagnostics);
  for (const std::vector<Stop>& chain : chains) wiring.add_chain(chain);
  return wiring.finish();
}

std::map<std::string, bool> sides_of_ports(const std::vector<GraphNode>& nodes,
                                           const std::vector<std::vector<Stop>>& chains) {
  std::unordered_map<std::string_view, const NodeType*> types;
  for (const GraphNode& node : nodes) types[node.name] = node.type.get();
  std::map<std::string, bool> sides;
  for (const std::vector<Stop>& chain : chains) {
    for (const Stop& stop : chain) {
      const bool is_input = find_name(types[stop.node]->inputs, stop.port).has_value();
      if (is_input != find_name(types[stop.node]->outputs, stop.port).has_value())
        sides[stop.node + "." + stop.port] = is_input;
    }
  }
  return sides;
}

}  // namespace earflow
