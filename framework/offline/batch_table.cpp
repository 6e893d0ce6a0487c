#include "offline/batch_table.hpp"

#include <fmt/format.h>

#include "offline/inputs.hpp"
#include "plugin/advice.hpp"
#include "runner/ends.hpp"

namespace earflow {

std::vector<std::string> find_summaries(
    const Graph& graph, const PlanOptions& options, std::size_t count,
    const std::function<std::vector<std::string>(std::size_t)>& sources) {
  for (std::size_t item = 0; item < count; ++item) {
    const std::vector<std::string> paths = sources(item);
    std::vector<std::size_t> sinks;
    try {
      Diagnostics told_later;
      sinks = summary_sinks(Plan(graph, Inputs(graph, paths).formats(), options, told_later));
    } catch (const std::runtime_error&) {
      continue;  // The batch reports it.
    }
    if (sinks.empty())
      throw UsageError("a table holds summaries, and no sink of the graph gets one" +
                       advice("summary_missing"));
    for (std::size_t& sink : sinks) sink = graph.sinks[sink];
    return graph.names(sinks);
  }
  return {};
}

/// Defaults are left out, since a later release may have more parameters. The hash is FNV-1a.
std::string method_of(const Graph& graph, const std::vector<std::string>& more) {
  std::string text = fmt::format("{}", fmt::join(more, "\n"));
  for (const GraphNode& node : graph.nodes) {
    text += "\n" + node.type->name;
    for (const Connection& from : node.inputs)
      text += fmt::format(" {}.{}>{}", from.node, from.output, from.input);
    for (std::size_t i = 0; i < node.arguments.size(); ++i) {
      const Argument& value = node.arguments[i];
      if (!value.given) continue;
      text += fmt::format(" {}={};{};{}", node.type->parameters[i].name, value.text,
                          fmt::join(value.numbers, ","), fmt::join(value.curve_hz, ","));
    }
  }
  std::uint64_t hash = 0xCBF29CE484222325;
  for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001B3;
  return fmt::format("{:016x}", hash);
}

}  // namespace earflow
