#include "graph/graph.hpp"

#include <filesystem>

#include "base/text.hpp"
#include "graph/document.hpp"
#include "graph/order.hpp"
#include "graph/wiring.hpp"
#include "plugin/registry.hpp"

namespace earflow {
namespace {

std::string path_of(const Value& value) {
  return std::filesystem::path(value.position.source->folder) / value.text;
}

Registry find_plugins(const Document& document, const LoadOptions& options,
                      Diagnostics& diagnostics) {
  Registry registry;
  for (const Value& plugin : document.plugins) {
    try {
      registry.add(path_of(plugin));
    } catch (const std::runtime_error& error) {
      diagnostics.error(plugin.position, error.what());
    }
  }
  registry.add_search_path(options.plugin_paths);
  return registry;
}

}  // namespace

const Argument* GraphNode::argument(std::string_view parameter) const {
  const auto index = find_name(type->parameters, parameter);
  return index ? &arguments[*index] : nullptr;
}

std::string GraphNode::text(std::string_view parameter) const {
  const Argument* found = argument(parameter);
  return found != nullptr ? found->text : "";
}

Graph load_graph(const std::shared_ptr<const SourceText>& source, const LoadOptions& options,
                 Diagnostics& diagnostics) {
  Document document = read_document(source, diagnostics);
  for (const std::string& assignment : options.overrides) {
    apply_override(document, assignment, diagnostics);
  }
  const Registry registry = find_plugins(document, options, diagnostics);

  Graph graph{document.description, document.position, {}, {}, {}, {}, {}};
  for (const Value& plugin : document.plugins)
    graph.plugins.push_back(std::filesystem::absolute(path_of(plugin)));
  for (const NodeDeclaration& declared : document.nodes) {
    GraphNode node{declared.name, declared.position, nullptr, {}, {}};
    if (declared.type.kind == Value::Kind::scalar) {
      node.type = registry.find(declared.type.text, declared.type.position, diagnostics);
    }
    if (node.type) {
      node.arguments = check_arguments(*node.type, declared.parameters, node.position, diagnostics);
      if (node.type->role == Role::source) graph.sources.push_back(graph.nodes.size());
      if (node.type->role == Role::sink) graph.sinks.push_back(graph.nodes.size());
    }
    graph.nodes.push_back(std::move(node));
  }

  const std::vector<Edge> edges = connect(graph.nodes, document.chains, diagnostics);
  graph.order = running_order(graph.nodes, edges, diagnostics);
  diagnostics.throw_if_errors();
  if (graph.sinks.empty()) {
    diagnostics.fatal(graph.position, "the graph has no output; add a node with 'type: sink'");
  }
  return graph;
}

}  // namespace earflow
