#include "graph/graph_text.hpp"

#include <fmt/format.h>
#include <yaml-cpp/emitter.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>

#include "base/text.hpp"

namespace earflow {
namespace {

/// The nodes of an included graph have dots in their names, which a file cannot give a node.
std::vector<std::string> writable_names(const Graph& graph) {
  std::set<std::string> taken;
  for (const GraphNode& node : graph.nodes) taken.insert(node.name);
  std::vector<std::string> names;
  for (const GraphNode& node : graph.nodes) {
    std::string& name = names.emplace_back(node.name);
    std::replace(name.begin(), name.end(), '.', '_');
    while (name != node.name && !taken.insert(name).second) name += '_';
  }
  return names;
}

void emit_numbers(YAML::Emitter& out, std::span<const double> numbers) {
  out << YAML::BeginSeq;
  for (const double number : numbers) out << fmt::format("{}", number);
  out << YAML::EndSeq;
}

/// A file gives all its nodes the same plugins, which the files that it includes need not.
void require_one_library_for_each_type(const Graph& graph) {
  std::map<std::string, const NodeType*> types;
  for (const GraphNode& node : graph.nodes) {
    const NodeType& first = *types.emplace(node.type->name, node.type.get()).first->second;
    if (first.library == node.type->library) continue;
    throw UsageError(fmt::format(
        "one file cannot hold this graph, whose parts take the type {} from both {} and {}",
        quote(first.name), quote(first.library), quote(node.type->library)));
  }
}

void emit_argument(YAML::Emitter& out, const Parameter& parameter, const Argument& argument) {
  if (argument.numbers.empty()) {
    const bool is_path =
        parameter.kind == Kind::file && argument.text != "-" && argument.text != "null";
    out << (is_path ? std::filesystem::absolute(argument.text).string() : argument.text);
  } else if (parameter.kind == Kind::boolean) {
    out << (argument.numbers[0] != 0);
  } else if (!argument.curve_hz.empty()) {
    out << YAML::BeginMap;
    for (std::size_t i = 0; i < argument.numbers.size(); ++i)
      out << fmt::format("{}", argument.curve_hz[i]) << fmt::format("{}", argument.numbers[i]);
    out << YAML::EndMap;
  } else if (argument.columns > 0) {
    out << YAML::BeginSeq;
    for (std::size_t row = 0; row < argument.numbers.size(); row += argument.columns)
      emit_numbers(out, std::span(argument.numbers).subspan(row, argument.columns));
    out << YAML::EndSeq;
  } else if (argument.is_list) {
    emit_numbers(out, argument.numbers);
  } else {
    out << fmt::format("{}", argument.numbers[0]);
  }
}

std::vector<std::string> chains_of(const Graph& graph, const std::vector<std::string>& names) {
  const auto stop = [&](std::size_t node, const std::vector<Port>& ports, std::size_t port) {
    return port == 0 ? names[node] : names[node] + "." + ports[port].name;
  };
  std::vector<std::string> chains;
  std::string last;
  for (const std::size_t node : graph.order) {
    for (const Connection& from : graph.nodes[node].inputs) {
      const std::string sender = stop(from.node, graph.nodes[from.node].type->outputs, from.output);
      if (sender != last || from.output != 0) chains.push_back(sender);
      last = stop(node, graph.nodes[node].type->inputs, from.input);
      chains.back() += " -> " + last;
    }
  }
  return chains;
}

}  // namespace

std::string graph_text(const Graph& graph) {
  require_one_library_for_each_type(graph);
  const std::vector<std::string> names = writable_names(graph);
  YAML::Emitter out;
  const auto emit_list = [&](const char* key, const std::vector<std::string>& items) {
    if (items.empty()) return;
    out << key << YAML::BeginSeq;
    for (const std::string& item : items) out << item;
    out << YAML::EndSeq;
  };

  out << YAML::BeginMap << "version" << 1;
  if (!graph.description.empty()) out << "description" << graph.description;
  emit_list("plugins", graph.plugins);
  out << "nodes" << YAML::BeginMap;
  for (std::size_t index = 0; index < graph.nodes.size(); ++index) {
    const GraphNode& node = graph.nodes[index];
    out << names[index] << YAML::Flow << YAML::BeginMap << "type" << node.type->name;
    for (std::size_t i = 0; i < node.arguments.size(); ++i) {
      if (!node.arguments[i].given) continue;
      out << node.type->parameters[i].name;
      emit_argument(out, node.type->parameters[i], node.arguments[i]);
    }
    out << YAML::EndMap;
  }
  out << YAML::EndMap;
  emit_list("connections", chains_of(graph, names));
  out << YAML::EndMap;
  return std::string(out.c_str()) + "\n";
}

}  // namespace earflow
