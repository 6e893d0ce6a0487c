#include "views/response_views.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "figures/svg_plot.hpp"

namespace earflow {
namespace {

const std::string& sink_name(const Plan& plan, const BandResponse& band) {
  return plan.graph().nodes[plan.graph().sinks[band.sink]].name;
}

double highest(const std::vector<double>& values) {
  return *std::max_element(values.begin(), values.end());
}

/// Fits the y axis around the curves, with a margin, but makes it no narrower than `least_span`.
void fit_range(PlotPanel& panel, double least_span) {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  for (const std::vector<double>& curve : panel.curves) {
    for (const double y : curve) {
      low = std::fmin(low, y);
      high = std::fmax(high, y);
    }
  }
  const double margin = std::max(0.05 * (high - low), (least_span - (high - low)) / 2);
  panel.y.low = low - margin;
  panel.y.high = high + margin;
}

PlotPanel frequency_panel(const Response& response, const char* label) {
  const std::vector<double>& hz = response.frequencies;
  return {{"Frequency (Hz)", hz.front(), hz.back(), true}, {label, 0, 0}, hz};
}

PlotPanel magnitude_panel(const Response& response) {
  PlotPanel panel = frequency_panel(response, "Magnitude (dB)");
  double top = -HUGE_VAL;
  double lowest_peak = HUGE_VAL;
  for (const BandResponse& band : response.bands) {
    top = std::max(top, highest(band.magnitude_db));
    lowest_peak = std::min(lowest_peak, highest(band.magnitude_db));
    panel.curves.push_back(band.magnitude_db);
  }
  fit_range(panel, 2);
  // Shows at most 70 dB, or up to 140 dB where the weakest band needs that for its top 25 dB.
  if (const double floor = std::max(std::min(top - 70, lowest_peak - 25), top - 140);
      panel.y.low < floor) {
    panel.y.low = floor;
    panel.y.high = top + 4;
  }
  return panel;
}

PlotPanel phase_panel(const Response& response) {
  PlotPanel panel = frequency_panel(response, "Phase (degrees)");
  for (const BandResponse& band : response.bands) {
    std::vector<double>& phase = panel.curves.emplace_back(band.phase_degrees);
    const double floor = highest(band.magnitude_db) - 60;  // Below it, the phase tells nothing.
    for (std::size_t i = 0; i < phase.size(); ++i) {
      if (band.magnitude_db[i] < floor) phase[i] = NAN;
    }
  }
  fit_range(panel, 20);
  return panel;
}

double seconds_at(const Response& response, std::size_t frame) {
  return (static_cast<double>(frame) - static_cast<double>(response.lead)) / response.rate;
}

/// Spans the time in which any curve is above 1% of the highest.
PlotPanel impulse_panel(const Response& response) {
  std::vector<float> reach(response.bands[0].impulse.size());
  for (const BandResponse& band : response.bands) {
    for (std::size_t k = 0; k < reach.size(); ++k)
      reach[k] = std::max(reach[k], std::abs(band.impulse[k]));
  }
  const float top = *std::max_element(reach.begin(), reach.end());
  const auto loud = [&](float value) { return value >= top / 100; };
  const auto start =
      static_cast<std::size_t>(std::find_if(reach.begin(), reach.end(), loud) - reach.begin());
  const auto stop =
      static_cast<std::size_t>(reach.rend() - std::find_if(reach.rbegin(), reach.rend(), loud));
  const std::size_t margin = (stop - start) / 10 + 8;
  const std::size_t first = std::min(response.lead, start - std::min(start, margin));
  const std::size_t last = std::min(stop + margin, reach.size());

  PlotPanel panel{
      {"Time (ms)", 1000 * seconds_at(response, first), 1000 * seconds_at(response, last - 1)},
      {"Impulse response", 0, 0}};
  for (std::size_t k = first; k < last; ++k) panel.xs.push_back(1000 * seconds_at(response, k));
  for (const BandResponse& band : response.bands) {
    panel.curves.emplace_back(band.impulse.data() + first, band.impulse.data() + last);
  }
  fit_range(panel, top > 0 ? 0 : 1);
  return panel;
}

}  // namespace

std::string curve_name(const Plan& plan, const BandResponse& band, bool uses_labels) {
  const Format& format = plan.sink_signal(band.sink).format;
  std::vector<std::string> parts;
  if (plan.graph().sinks.size() > 1) parts.push_back(sink_name(plan, band));
  const auto name = [&](const char* noun, const std::vector<std::string>& labels,
                        std::uint32_t index) {
    const bool has_label = uses_labels && !labels.empty() && !labels[index].empty();
    parts.push_back(has_label ? labels[index] : fmt::format("{} {}", noun, index));
  };
  if (format.channels > 1) name("channel", format.channel_labels, band.channel);
  if (!format.frequencies.empty()) {
    parts.push_back(fmt::format("{:.0f} Hz", format.frequencies[band.band]));
  } else if (format.bands > 1) {
    name("band", format.band_labels, band.band);
  }
  return parts.empty() ? sink_name(plan, band) : join(parts, ", ");
}

std::string response_csv(const Plan& plan, const Response& response, Shown shown) {
  std::string text = shown.impulse ? "time_s" : "frequency_hz";
  for (const BandResponse& band : response.bands) {
    const Format& format = plan.sink_signal(band.sink).format;
    const std::string column =
        fmt::format(",{}_ch{}{}", sink_name(plan, band), band.channel,
                    format.bands > 1 ? fmt::format("_band{}", band.band) : "");
    if (shown.impulse) text += column;
    if (shown.magnitude) text += column + "_magnitude_db";
    if (shown.phase) text += column + "_phase_deg";
  }
  const std::size_t rows =
      shown.impulse ? response.bands[0].impulse.size() : response.frequencies.size();
  for (std::size_t row = 0; row < rows; ++row) {
    text +=
        fmt::format("\n{}", shown.impulse ? seconds_at(response, row) : response.frequencies[row]);
    for (const BandResponse& band : response.bands) {
      if (shown.impulse) text += fmt::format(",{}", band.impulse[row]);
      if (shown.magnitude) text += fmt::format(",{:.5f}", band.magnitude_db[row]);
      if (shown.phase) text += fmt::format(",{:.4f}", band.phase_degrees[row]);
    }
  }
  return text + "\n";
}

std::string response_svg(const Plan& plan, const Response& response, Shown shown,
                         const std::string& title) {
  Plot plot{title, {}};
  for (const BandResponse& band : response.bands) plot.names.push_back(curve_name(plan, band));
  if (shown.magnitude) plot.panels.push_back(magnitude_panel(response));
  if (shown.phase) plot.panels.push_back(phase_panel(response));
  if (shown.impulse) plot.panels.push_back(impulse_panel(response));
  return to_svg(plot);
}

}  // namespace earflow
