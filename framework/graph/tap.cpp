#include "graph/tap.hpp"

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

}  // namespace

Graph tap(const Graph& graph, const Connection& from, const std::vector<AddedNode>& ending) {
  std::vector<bool> needed(graph.nodes.size());
  needed[from.node] = true;
  for (const std::size_t source : graph.sources) needed[source] = true;
  for (auto node = graph.order.rbegin(); node != graph.order.rend(); ++node) {
    for (const Connection& input : graph.nodes[*node].inputs)
      needed[input.node] = needed[input.node] || needed[*node];
  }

  Graph result{graph.description, graph.position, {}, {}, {}, {}, {}, nullptr};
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
  const std::vector<GraphNode> row = row_of(ending);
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
