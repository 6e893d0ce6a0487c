#include "server/controlled.hpp"

#include <algorithm>
#include <utility>

namespace earflow::app {

void Controlled::tune(Tuning next, const std::string& /*what*/) {
  Diagnostics ignored;
  adopt(next.graph(), ignored);
  tuning_ = std::move(next);
}

bool Controlled::follow_file(const Graph& saved, Diagnostics& diagnostics) {
  bool in_place = false;
  keep_values(tuning_, saved, diagnostics,
              [&](const Graph& graph) { in_place = adopt(graph, diagnostics); });
  return in_place;
}

void Controlled::keep_values(const Tuning& earlier, const Graph& saved, Diagnostics& diagnostics,
                             const std::function<void(const Graph&)>& start) {
  try {
    Tuning next = earlier.following(saved);
    start(next.graph());
    tuning_ = std::move(next);
    return;
  } catch (const GraphError&) {
    if (earlier.values().empty()) throw;
    diagnostics = {};
  }
  start(saved);
  tuning_ = Tuning(saved);
  diagnostics.warn(
      saved.position,
      "the values that were set while it ran do not suit this version, and are dropped");
}

void Controlled::note(const Meters& meters) {
  const Meters held = std::exchange(meters_, meters);
  meters_.input_peak = std::max(meters.input_peak, held.input_peak);
  meters_.load = std::max(meters.load, held.load);
  for (std::size_t c = 0; c < std::min(meters.output_peaks.size(), held.output_peaks.size()); ++c) {
    meters_.output_peaks[c] = std::max(meters.output_peaks[c], held.output_peaks[c]);
  }
}

Meters Controlled::take_meters() {
  Meters taken = meters_;
  meters_.input_peak = meters_.load = 0;
  std::fill(meters_.output_peaks.begin(), meters_.output_peaks.end(), 0.0F);
  return taken;
}

}  // namespace earflow::app
