#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "engine/plan.hpp"
#include "live/routing.hpp"

namespace earflow::lv2 {

/// What is settled when a graph is exported, since a plugin's ports cannot change with the host's
/// rate or with its controls.
struct Shape {
  /// A sink that has a port for each of its latest values: a summary, or one band that is no audio.
  struct Meter {
    std::size_t sink;
    std::uint32_t channels;
    std::uint32_t bands;
    bool is_summary;
  };

  std::string uri;
  PortGroups inputs = {};
  PortGroups outputs = {};
  std::vector<Meter> meters = {};
};

std::string shape_text(const Shape& shape);
/// Throws an Error if the file is missing or damaged.
Shape read_shape(const std::string& path);

/// Throws a GraphError with the reason if the graph cannot run in a host at the options' rate.
Plan plan_for_host(Graph graph, const std::vector<Format>& sources, const PlanOptions& options,
                   Diagnostics& diagnostics);

}  // namespace earflow::lv2
