#include "live/complaints.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "plugin/advice.hpp"
#include "runner/ends.hpp"

namespace earflow {

void warn_if_late(const Plan& plan, Diagnostics& diagnostics) {
  constexpr double noticed_seconds = 0.2;
  const auto seconds = [](const Signal& signal) {
    return static_cast<double>(signal.latency) / signal.format.rate;
  };
  const double total = static_cast<double>(plan.latency()) / plan.clock().rate;
  const bool only_measures = audio_sinks(plan).empty() && !summary_sinks(plan).empty();
  if (total <= noticed_seconds || only_measures) return;
  std::pair<double, std::size_t> worst;
  for (const std::size_t index : plan.graph().order) {
    const PlannedNode& node = plan.node(index);
    for (const Signal& output : node.outputs) {
      if (output.format.is_summary()) continue;
      worst = std::max(
          worst, {seconds(output) - static_cast<double>(node.input.latency) / node.rate, index});
    }
  }
  const GraphNode& node = plan.graph().nodes[worst.second];
  diagnostics.warn(
      node.position,
      fmt::format("the graph's output comes {:.2f} s late, of which {} adds {:.2f} s{}", total,
                  quote(node.name), worst.first, advice("late_" + node.type->name)));
}

void refuse_unplayable(const Plan& plan, Diagnostics& diagnostics) {
  const Format& format = plan.sink_signal(0).format;
  if (format.decibels) {
    diagnostics.fatal(plan.graph().sink(0).position,
                      quote(plan.graph().sink(0).name) +
                          " gets levels in dB, which are no sound; record them with -o FILE.npy");
  }
  diagnostics.fatal(
      plan.graph().sink(0).position,
      fmt::format("{} gets {} at {:g} Hz, and a device plays one band at {:g} Hz; record {} with "
                  "-o FILE.npy{}",
                  quote(plan.graph().sink(0).name), count_of(format.bands, "band"), format.rate,
                  plan.clock().rate, format.bands > 1 ? "them" : "it",
                  advice(format.bands > 1 ? "bands_unfit" : "rate_unfit")));
}

void warn_of_unused_sinks(const Plan& plan, const Routing& routing, Diagnostics& diagnostics) {
  // As on files, a graph with summaries needs no use for its other sinks.
  if (!summary_sinks(plan).empty()) return;
  for (std::size_t sink = 0; sink < plan.graph().sinks.size(); ++sink) {
    if (std::ranges::count(routing.recorded, sink, &Routing::Output::sink) > 0 ||
        std::ranges::count(routing.played, sink, &Routing::Output::sink) > 0)
      continue;
    const GraphNode& node = plan.graph().sink(sink);
    diagnostics.warn(node.position,
                     fmt::format("{} is neither played nor recorded; -o {}=FILE records it",
                                 quote(node.name), node.name));
  }
}

}  // namespace earflow
