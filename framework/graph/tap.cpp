#include "graph/tap.hpp"

#include <utility>

#include "base/text.hpp"
#include "graph/loader.hpp"

namespace earflow {
namespace {

/// A source, those nodes in a row, and a sink.
std::vector<GraphNode> row_of(const std::vector<AddedNode>& ending) {
  Document document("<tap>");
  std::string last = "start";
  document.add(last, "source");
  for (const AddedNode& node : ending) {
    document.add(last + "_", node.type, node.values);
    document.connect(last, last + "_");
    last += "_";
  }
  document.tap(last, "end");
  Diagnostics ignored;
  return load_graph(std::move(document), {}, ignored).nodes;
}

bool is_of(const GraphNode& node, const earflow_node_type* type) {
  return type != nullptr && node.type->address == type;
}

std::vector<bool> nodes_leading_to(const Graph& graph, const std::vector<NamedSignal>& wanted,
                                   const earflow_node_type* known) {
  std::vector<bool> needed(graph.nodes.size());
  for (const NamedSignal& signal : wanted) needed[signal.from.node] = true;
  for (auto node = graph.order.rbegin(); node != graph.order.rend(); ++node) {
    if (!needed[*node] || is_of(graph.nodes[*node], known)) continue;
    for (const Connection& input : graph.nodes[*node].inputs) needed[input.node] = true;
    if (const std::optional<Connection>& from = graph.nodes[*node].rate_from)
      needed[from->node] = true;
  }
  return needed;
}

/// Returns its index.
std::size_t append(Graph& graph, GraphNode node) {
  graph.order.push_back(graph.nodes.size());
  graph.nodes.push_back(std::move(node));
  return graph.order.back();
}

GraphNode renamed(GraphNode node, const std::string& name) {
  node.name = name;
  return node;
}

/// The nodes of `part_of`, without sinks.
struct Cut {
  Graph part;
  std::vector<Connection> outlets = {};  ///< Where each wanted signal is in it.
};

Cut cut_out(const Graph& graph, const std::vector<NamedSignal>& wanted,
            const earflow_node_type* known, const GraphNode& plain_source) {
  const std::vector<bool> needed = nodes_leading_to(graph, wanted, known);
  Cut cut{{graph.description, graph.position, {}, {}, {}, {}, {}, nullptr}};
  Graph& part = cut.part;
  part.edition = graph.edition;
  std::vector<std::size_t> place(graph.nodes.size());

  for (const std::size_t index : graph.sources)
    part.sources.push_back(place[index] = append(part, graph.nodes[index]));
  for (const std::size_t index : graph.order) {
    const GraphNode& node = graph.nodes[index];
    if (!needed[index] || !is_of(node, known)) continue;
    part.sources.push_back(place[index] = append(part, renamed(plain_source, node.name)));
    ++part.stand_ins;
  }
  for (const std::size_t index : graph.order) {
    const GraphNode& node = graph.nodes[index];
    if (!needed[index] || is_of(node, known) || node.type->role == Role::source) continue;
    place[index] = append(part, node);
    for (Connection& input : part.nodes.back().inputs) input.node = place[input.node];
    if (std::optional<Connection>& from = part.nodes.back().rate_from)
      from->node = place[from->node];
  }
  for (const auto& [name, from] : wanted)
    cut.outlets.push_back({place[from.node], from.output, 0, graph.position});
  return cut;
}

}  // namespace

Graph part_of(const Graph& graph, const std::vector<NamedSignal>& wanted,
              const earflow_node_type* known) {
  const std::vector<GraphNode> plain_ends = row_of({});
  auto [part, outlets] = cut_out(graph, wanted, known, plain_ends.front());
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    const std::optional<std::size_t> own = find_name(graph.nodes, wanted[i].name);
    const bool is_sink = own && graph.nodes[*own].type->role == Role::sink;
    part.sinks.push_back(
        append(part, is_sink ? graph.nodes[*own] : renamed(plain_ends.back(), wanted[i].name)));
    part.nodes.back().inputs = {outlets[i]};
  }
  return std::move(part);
}

Graph tap(const Graph& graph, const Connection& from, const std::vector<AddedNode>& ending) {
  const std::vector<GraphNode> row = row_of(ending);
  auto [part, outlets] = cut_out(graph, {{"", from}}, nullptr, row.front());
  Connection last = outlets[0];
  for (std::size_t i = 1; i < row.size(); ++i) {
    const std::size_t added = append(part, row[i]);
    part.nodes[added].inputs = {std::exchange(last, {added, 0, 0, graph.position})};
  }
  part.sinks = {last.node};
  return std::move(part);
}

Connection find_signal(const Graph& graph, const std::string& node, const std::string& port) {
  const std::optional<std::size_t> index = find_name(graph.nodes, node);
  if (!index)
    throw UsageError("there is no node " + quote(node) + suggest(node, names_of(graph.nodes)));
  const std::vector<Port>& outputs = graph.nodes[*index].type->outputs;
  if (outputs.empty()) return graph.nodes[*index].inputs.at(0);
  const std::optional<std::size_t> output = port.empty() ? 0 : find_name(outputs, port);
  if (!output)
    throw UsageError(quote(node) + " has no output " + quote(port) +
                     suggest(port, names_of(outputs)));
  return {*index, *output, 0, graph.position};
}

NamedSignal named_signal(const Graph& graph, const std::string& name) {
  if (const auto port = find_name(graph.inner_ports, name)) return graph.inner_ports[*port];
  const std::size_t dot = name.rfind('.');
  const bool has_port = dot != std::string::npos && find_name(graph.nodes, name.substr(0, dot));
  return {name, has_port ? find_signal(graph, name.substr(0, dot), name.substr(dot + 1))
                         : find_signal(graph, name)};
}

}  // namespace earflow
