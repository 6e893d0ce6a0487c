// The attack and the release of the nodes that smooth.
#pragma once

#include <earflow/node.hpp>
#include <vector>

#include "dsp/band_values.hpp"

namespace earflow::nodes {

inline Parameter smoothing_time(const char* name, const char* help, const char* default_ms) {
  return {.name = name,
          .help = help,
          .shape = Shape::per_band,
          .default_value = default_ms,
          .range = {0, 1e6},
          .unit = "ms",
          .live = true,
          .control = {0, 500}};
}

inline std::vector<double> smoothing_shares(const Context& context, const char* name) {
  const Format input = context.input();
  std::vector<double> shares = context.per_band(name, input.bands);
  for (double& share : shares) share = dsp::smoothing_share(share / 1000, input.rate);
  return shares;
}

}  // namespace earflow::nodes
