#include "runner/ends.hpp"

#include <algorithm>
#include <stdexcept>

#include "base/formats.hpp"

namespace earflow {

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
  for (const bool at_any_rate : {false, true}) {
    for (std::size_t sink = 0; sink < plan.graph().sinks.size(); ++sink) {
      const Format& format = plan.sink_signal(sink).format;
      if (is_audio(format) && (at_any_rate || format.rate == plan.clock().rate)) return sink;
    }
  }
  return std::nullopt;
}

void require_one_rate(const Plan& plan) {
  for (std::size_t i = 0; i < plan.graph().sources.size(); ++i) {
    if (plan.source_format(i).rate == plan.clock().rate) continue;
    throw std::invalid_argument(
        "in a stream all sources must have one rate, and no node without inputs a higher one");
  }
}

}  // namespace earflow
