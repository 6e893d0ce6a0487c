#include "graph/graph.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "graph/assignment.hpp"
#include "graph/document.hpp"
#include "graph/inclusion.hpp"
#include "graph/order.hpp"
#include "graph/plugin_scopes.hpp"
#include "graph/source_text.hpp"
#include "graph/wiring.hpp"

namespace earflow {
namespace {

namespace fs = std::filesystem;
using Assignments = std::vector<Assignment>;

/// An empty value takes away what the file gave.
void assign(NodeDeclaration& node, const Entry& entry) {
  if (entry.name == "type" && entry.value.kind == Value::Kind::scalar) {
    node.type = entry.value;
    return;
  }
  const bool replaced =
      std::erase_if(node.parameters, [&](const Entry& old) { return old.name == entry.name; }) > 0;
  if (entry.value.kind != Value::Kind::empty) {
    node.parameters.push_back(entry);
  } else if (!replaced) {
    node.taken_away.push_back(entry);
  }
}

class Loader {
 public:
  Loader(const LoadOptions& options, Diagnostics& diagnostics)
      : diagnostics_(diagnostics), plugins_(options.plugin_paths, diagnostics) {}

  Graph load(const std::shared_ptr<const SourceText>& source, const Assignments& assignments) {
    Document document = read_document(source, diagnostics_);
    count(document);
    apply(assignments, document);
    plugins_.enter(document);
    std::error_code ignored;
    open_files_.push_back({fs::weakly_canonical(source->name, ignored), source->name});

    Graph graph;
    graph.description = document.description;
    graph.position = document.position;
    std::map<std::size_t, Graph> included;
    for (const NodeDeclaration& declared : document.nodes) {
      GraphNode node{declared.name, declared.position, nullptr, {}, {}};
      if (declared.type.text == "graph") {
        if (std::optional<Graph> inner = include(declared))
          node.type = ports_of(included[graph.nodes.size()] = std::move(*inner));
      } else if (declared.type.kind == Value::Kind::scalar) {
        node.type = plugins_.find(declared.type);
        if (node.type) node.arguments = arguments_of(*node.type, declared);
      }
      graph.nodes.push_back(std::move(node));
    }
    open_files_.pop_back();
    plugins_.leave();

    running_order(graph.nodes, connect(graph.nodes, document.chains, diagnostics_), diagnostics_);
    diagnostics_.throw_if_errors();
    graph.nodes = splice(std::move(graph.nodes), included);
    complete(graph);
    return graph;
  }

 private:
  struct OpenFile {
    fs::path real_path;
    std::string name;
  };

  void count(const Document& document) {
    nodes_ += document.nodes.size();
    bytes_ += document.position.source->text.size();
    if (nodes_ > limits::nodes || bytes_ > 4 * limits::graph_file_bytes ||
        open_files_.size() > limits::nesting) {
      diagnostics_.fatal(
          document.position,
          fmt::format("with the graphs that it includes, the graph is over the limit of {} nodes, "
                      "{} or {} levels",
                      limits::nodes, byte_size(4 * limits::graph_file_bytes), limits::nesting));
    }
  }

  /// Writes each `--set` into the document. One for a node inside an included graph, such as
  /// outer.inner.db, becomes the key inner.db of the node `outer`.
  void apply(const Assignments& assignments, Document& document) {
    for (Assignment assignment : assignments) {
      const std::size_t dot = assignment.node.find('.');
      const std::string name = assignment.node.substr(0, dot);
      if (dot != std::string::npos)
        assignment.entry.name.insert(0, assignment.node.substr(dot + 1) + ".");
      const auto index = find_name(document.nodes, name);
      if (!index) {
        diagnostics_.error(assignment.position,
                           "unknown node " + quote(name) + suggest(name, names_of(document.nodes)));
      } else if (dot != std::string::npos) {
        document.nodes[*index].parameters.push_back(assignment.entry);
      } else {
        assign(document.nodes[*index], assignment.entry);
      }
    }
  }

  /// Taking away what was never given does nothing, but a misspelt name is still an error.
  std::vector<Argument> arguments_of(const Description& type, NodeDeclaration declared) {
    std::copy_if(declared.taken_away.begin(), declared.taken_away.end(),
                 std::back_inserter(declared.parameters),
                 [&](const Entry& entry) { return !find_name(type.parameters, entry.name); });
    return check_arguments(type, declared.parameters, declared.position, diagnostics_);
  }

  std::optional<Graph> include(const NodeDeclaration& declared) {
    std::vector<Entry> own;
    Assignments inner;
    for (const Entry& entry : declared.parameters) {
      const std::size_t dot = entry.name.rfind('.');
      if (dot == std::string::npos) {
        own.push_back(entry);
      } else {
        inner.push_back({entry.name.substr(0, dot),
                         entry.position,
                         {entry.name.substr(dot + 1), entry.position, entry.value}});
      }
    }
    const Argument file = arguments_of(
        graph_node_description(),
        {declared.name, declared.position, declared.type, own, declared.taken_away})[0];
    if (file.empty()) return std::nullopt;

    std::error_code ignored;
    const std::string path =
        fs::is_regular_file(file.text, ignored)
            ? file.text
            : shipped_graph(own[*find_name(own, "file")].value.text).value_or("");
    if (path.empty()) {
      diagnostics_.error(file.position, "there is no graph file " + quote(file.text));
      return std::nullopt;
    }
    const fs::path real_path = fs::weakly_canonical(path, ignored);
    std::string loop;
    for (const OpenFile& open : open_files_) {
      if (!loop.empty() || open.real_path == real_path) loop += open.name + " -> ";
    }
    if (!loop.empty())
      diagnostics_.fatal(file.position, "the graph includes itself: " + loop + path);
    included_files_.push_back(path);
    Graph graph = load(read_source(path), inner);
    warn_of_lost_values(graph, declared.name);
    return graph;
  }

  void warn_of_lost_values(const Graph& included, const std::string& owner) {
    for (const GraphNode& node : included.nodes) {
      for (std::size_t i = 0; i < node.arguments.size(); ++i) {
        if (node.type->role == Role::processor || !node.arguments[i].given) continue;
        // No warning where an included file sets `colours` for its own sink. That is only advice
        // for a picture.
        if (node.type->parameters[i].name == "colours" &&
            node.arguments[i].position.source == node.position.source)
          continue;
        diagnostics_.warn(
            node.arguments[i].position,
            fmt::format("{} has no effect, since {} is only a port of {}; give it to "
                        "a {} of the graph that includes this one",
                        quote(node.type->parameters[i].name), quote(node.name), quote(owner),
                        node.type->role == Role::sink ? "sink" : "source"));
      }
    }
  }

  void complete(Graph& graph) {
    std::vector<Edge> edges;
    for (std::size_t index = 0; index < graph.nodes.size(); ++index) {
      const GraphNode& node = graph.nodes[index];
      for (const Connection& from : node.inputs) edges.push_back({from.node, index, from.position});
      if (node.type->role == Role::source) graph.sources.push_back(index);
      if (node.type->role == Role::sink) graph.sinks.push_back(index);
    }
    graph.order = running_order(graph.nodes, edges, diagnostics_);
    if (graph.sinks.empty())
      diagnostics_.fatal(graph.position, "the graph has no output; add a node with 'type: sink'");
    if (!open_files_.empty()) return;
    graph.plugins = plugins_.named();
    graph.included_files = included_files_;
  }

  Diagnostics& diagnostics_;
  PluginScopes plugins_;
  std::vector<OpenFile> open_files_;
  std::vector<std::string> included_files_;
  std::size_t nodes_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace

const Argument* GraphNode::argument(std::string_view parameter) const {
  const auto index = find_name(type->parameters, parameter);
  return index ? &arguments[*index] : nullptr;
}

double Graph::stated_rate(std::size_t source) const {
  const Argument* rate = nodes[sources[source]].argument("rate");
  return rate != nullptr && rate->given && rate->numbers.size() == 1 ? rate->numbers[0] : 0;
}

std::string GraphNode::text(std::string_view parameter) const {
  const Argument* found = argument(parameter);
  return found != nullptr ? found->text : "";
}

Graph load_graph(const std::shared_ptr<const SourceText>& source, const LoadOptions& options,
                 Diagnostics& diagnostics) {
  Assignments assignments;
  for (const std::string& text : options.overrides) {
    if (auto assignment = read_assignment("--set", text, diagnostics))
      assignments.push_back(std::move(*assignment));
  }
  return Loader(options, diagnostics).load(source, assignments);
}

}  // namespace earflow
