#include "server/controlled.hpp"

#include <algorithm>
#include <utility>

namespace earflow::app {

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
