#include "graph/tap.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "graph/source_text.hpp"

namespace earflow {
namespace {

/// A source, those nodes in a row, and a sink.
Graph ending_graph(const std::vector<std::string>& ending) {
  std::string nodes = "start: {type: source}";
  std::string chain = "start";
  for (std::size_t i = 0; i < ending.size(); ++i) {
    nodes += fmt::format(", ending{}: {}", i, ending[i]);
    chain += fmt::format(" -> ending{}", i);
  }
  Diagnostics ignored;
  const std::string text =
      fmt::format("nodes: {{{}, end: {{type: sink}}}}\nconnections: [{} -> end]", nodes, chain);
  return load_graph(decode_source("<tap>", text, ""), {}, ignored);
}

}  // namespace

Graph tap(const Graph& graph, const Connection& from, const std::vector<std::string>& ending) {
  std::vector<bool> needed(graph.nodes.size());
  needed[from.node] = true;
  for (const std::size_t source : graph.sources) needed[source] = true;
  for (auto node = graph.order.rbegin(); node != graph.order.rend(); ++node) {
    for (const Connection& input : graph.nodes[*node].inputs)
      needed[input.node] = needed[input.node] || needed[*node];
  }

  Graph result{graph.description, graph.position, {}, {}, {}, {}, graph.plugins, {}};
  std::vector<std::size_t> place(graph.nodes.size());
  const auto append = [&](const GraphNode& node) -> GraphNode& {
    result.order.push_back(result.nodes.size());
    return result.nodes.emplace_back(node);
  };
  for (const std::size_t index : graph.order) {
    if (!needed[index]) continue;
    place[index] = result.nodes.size();
    for (Connection& input : append(graph.nodes[index]).inputs) input.node = place[input.node];
  }
  for (const std::size_t source : graph.sources) result.sources.push_back(place[source]);

  Connection last{place[from.node], from.output, 0, graph.position};
  const std::vector<GraphNode> row = ending_graph(ending).nodes;
  for (std::size_t i = 1; i < row.size(); ++i) {
    append(row[i]).inputs = {last};
    last = {result.nodes.size() - 1, 0, 0, graph.position};
  }
  result.sinks = {last.node};
  return result;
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

}  // namespace earflow
