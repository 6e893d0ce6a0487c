#include "runner/ends.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "base/formats.hpp"
#include "base/text.hpp"

namespace earflow {
namespace {

template <class Condition>
std::vector<std::size_t> sinks_where(const Plan& plan, Condition condition) {
  std::vector<std::size_t> sinks;
  for (std::size_t sink = 0; sink < plan.graph().sinks.size(); ++sink) {
    if (condition(plan.sink_signal(sink).format)) sinks.push_back(sink);
  }
  return sinks;
}

}  // namespace

std::vector<std::string> source_files(const Graph& graph, const std::vector<std::string>& named) {
  std::vector<std::string> files = named;
  files.resize(graph.sources.size());
  const auto first_free = std::ranges::find(files, "");
  for (std::size_t i = 0; i < files.size(); ++i) {
    if (files[i].empty()) files[i] = graph.nodes[graph.sources[i]].text("file");
  }
  if (first_free != files.end() && std::ranges::count(files, "") == 0) first_free->clear();
  return files;
}

std::size_t fed_source(const Graph& graph) {
  const std::vector<std::string> files = source_files(graph);
  return static_cast<std::size_t>(std::ranges::find(files, "") - files.begin());
}

std::optional<std::size_t> playable_sink(const Plan& plan) {
  std::vector<std::size_t> sinks = audio_sinks(plan);
  if (sinks.empty()) sinks = sinks_where(plan, is_audio);
  return sinks.empty() ? std::nullopt : std::optional(sinks[0]);
}

std::vector<std::size_t> audio_sinks(const Plan& plan) {
  return sinks_where(plan, [&](const Format& format) {
    return is_audio(format) && format.rate == plan.clock().rate;
  });
}

std::vector<std::size_t> summary_sinks(const Plan& plan) {
  return sinks_where(plan, [](const Format& format) { return format.is_summary(); });
}

void require_one_pass(const Plan& plan) {
  const Graph& graph = plan.graph();
  for (const std::size_t index : graph.order) {
    const GraphNode& node = graph.nodes[index];
    const auto refuse = [&](const std::string& reason) {
      Diagnostics().fatal(node.position,
                          fmt::format("node {} ({}) {}, so the graph cannot run live or as a "
                                      "stream; run it on a whole file or array",
                                      quote(node.name), node.type->name, reason));
    };
    if (plan.node(index).manner == Manner::whole) refuse("takes all of its input at once");
    if (plan.node(index).pass == 0) continue;
    const auto is_late = [&](const Connection& from) { return plan.signal(from).first_pass > 0; };
    refuse(
        fmt::format("needs the summary from {} for its first frame, and that is known only "
                    "after the last",
                    quote(graph.nodes[std::ranges::find_if(node.inputs, is_late)->node].name)));
  }
}

void require_stream(const Plan& plan) {
  require_one_pass(plan);
  for (std::size_t i = 0; i < plan.graph().sources.size(); ++i) {
    if (plan.source_format(i).rate == plan.clock().rate) continue;
    throw std::invalid_argument(
        "in a stream all sources must have one rate, and no node without inputs a higher one");
  }
}

}  // namespace earflow
