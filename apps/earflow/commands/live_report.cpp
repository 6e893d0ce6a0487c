#include "commands/live_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "commands/graph_options.hpp"
#include "views/summary_views.hpp"

namespace earflow::app {
namespace {

/// A bar from -60 to 0 dBFS.
std::string meter_text(const char* name, float peak) {
  const double db = std::clamp(20 * std::log10(static_cast<double>(peak)), -99.0, 99.0);
  const auto length = static_cast<std::size_t>(db > -60 ? std::min(db + 60, 60.0) / 6 : 0);
  return fmt::format("{} [{:-<10}] {:3.0f} dB  ", name, std::string(length, '#'), db);
}

}  // namespace

std::string facts_text(const SessionFacts& facts) {
  const StreamRequest& stream = facts.stream;
  std::string more;
  for (const bool is_input : {true, false}) {
    if (stream.ports(is_input).names.empty() && !stream.device(is_input).name.empty()) continue;
    std::vector<std::string> ports = stream.port_names(is_input);
    for (std::string& port : ports) port = printable(stream.name + ":" + port);
    if (!ports.empty())
      more += (is_input ? "\ninput ports: " : "\noutput ports: ") + join(ports, ", ");
  }
  for (const auto& [path, partial] : facts.recordings) {
    more += "\nrecording to " + quote(path) +
            (partial.empty() ? "" : ", which is " + quote(partial) + " until it is whole");
  }
  const std::uint64_t total = facts.device_latency + facts.thread_latency + facts.graph_latency;
  return fmt::format(
      "{}\n{} Hz, block {}, latency {:.1f} ms ({} frames: device {}, threads {}, graph {}){}",
      stream.text(), stream.rate, stream.block_frames,
      1000 * static_cast<double>(total) / stream.rate, total, facts.device_latency,
      facts.thread_latency, facts.graph_latency, more);
}

LiveReport::LiveReport(const SessionFacts& facts, bool quiet)
    : rate_(facts.stream.rate),
      listens_(facts.stream.input_channels > 0),
      plays_(facts.stream.output_channels > 0),
      records_to_output_(std::ranges::any_of(facts.recordings,
                                             [](const auto& paths) { return paths.first == "-"; })),
      quiet_(quiet),
      status_(!quiet) {}

void LiveReport::update(const Meters& meters, std::span<const Summary> summaries) {
  const auto warn_once = [&](std::uint64_t before, std::uint64_t now, const char* message) {
    if (before > 0 || now == 0) return;
    clear();
    print_warning(message);
  };
  warn_once(latest_.clipped, meters.clipped,
            "the output is beyond full scale and is being clipped; lower the gain");
  warn_once(latest_.not_finite, meters.not_finite,
            "samples that are not finite (NaN or infinity) are being replaced by silence");
  latest_ = meters;

  input_peak_ = std::max(input_peak_, meters.input_peak);
  for (const float peak : meters.output_peaks) output_peak_ = std::max(output_peak_, peak);
  load_ = std::max(load_, meters.load);
  highest_peak_ = std::max(highest_peak_, output_peak_);
  highest_load_ = std::max(highest_load_, load_);
  if (!status_.due()) return;
  // The terminal may cut the line short, so the summaries come first.
  const std::string numbers = summaries_line(summaries);
  status_.show(fmt::format(
      "{:>7}  {}{}{}load {:3.0f}%  xruns {}",
      duration_text(static_cast<double>(meters.frames) / rate_),
      numbers.empty() ? "" : numbers + "  ", listens_ ? meter_text("in", input_peak_) : "",
      plays_ ? meter_text("out", output_peak_) : "", 100 * load_, meters.xruns));
  input_peak_ = output_peak_ = load_ = 0;
}

void LiveReport::conclude(std::span<const Summary> summaries) {
  clear();
  if (!quiet_) print_note(outcome_text());
  print_summaries(summaries, records_to_output_);
}

std::string LiveReport::outcome_text() const {
  std::string text = "ran for " + duration_text(static_cast<double>(latest_.frames) / rate_);
  if (plays_) text += ", peak " + level_text(highest_peak_);
  text += fmt::format(", highest load {:.0f}%, {}", 100 * highest_load_,
                      count_of(latest_.xruns, "xrun"));
  if (static_cast<double>(latest_.lost_frames) >= rate_ / 200)  // Less would read 0.00 s.
    text +=
        " (" + duration_text(static_cast<double>(latest_.lost_frames) / rate_) + " of input lost)";
  if (latest_.clipped > 0) text += ", " + count_of(latest_.clipped, "sample") + " clipped";
  if (latest_.not_finite > 0) text += ", " + count_of(latest_.not_finite, "sample") + " not finite";
  return text;
}

}  // namespace earflow::app
