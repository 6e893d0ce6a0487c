#include "views/summary_views.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "views/json.hpp"

namespace earflow {
namespace {

bool is_in_db(const Format& format) {
  return format.decibels || format.unit.starts_with("dB") || format.unit == "LU";
}

/// "-" for a value that is not finite, as a summary may be while its input is still running.
std::string value_text(float value, const Format& format, bool is_brief) {
  if (!std::isfinite(value)) return "-";
  const std::string text = is_in_db(format) ? fmt::format("{:.{}f}", value, is_brief ? 1 : 2)
                                            : fmt::format("{:.{}g}", value, is_brief ? 3 : 5);
  // "-0.00" loses its sign.
  return parse_number(text) == 0 && text.starts_with('-') ? text.substr(1) : text;
}

std::string with_space(const std::string& word) { return word.empty() ? "" : " " + word; }

}  // namespace

std::string summary_value_text(float value, const Format& format) {
  return value_text(value, format, false);
}

std::string summaries_text(std::span<const Summary> summaries) {
  struct Line {
    std::string label, value, unit;
  };
  std::vector<Line> lines;
  std::size_t label_width = 0;
  std::size_t value_width = 0;
  for (const Summary& summary : summaries) {
    const Format& format = summary.format;
    for (std::size_t i = 0; i < summary.values.size(); ++i) {
      const Line& line = lines.emplace_back(
          Line{summary.name + with_space(summary.channel_name(i / format.bands)) +
                   with_space(summary.band_name(i % format.bands)),
               summary_value_text(summary.values[i], format), format.unit});
      label_width = std::max(label_width, to_utf32(line.label).size());
      value_width = std::max(value_width, line.value.size());
    }
  }
  std::string text;
  for (const Line& line : lines)
    text += fmt::format("{:<{}}  {:>{}}{}\n", line.label, label_width, line.value, value_width,
                        with_space(line.unit));
  return text;
}

std::string summaries_line(std::span<const Summary> summaries) {
  constexpr std::size_t most_values = 2;
  std::vector<std::string> parts;
  for (const Summary& summary : summaries) {
    if (summary.values.size() > most_values) continue;
    std::vector<std::string> values;
    for (const float value : summary.values)
      values.push_back(value_text(value, summary.format, true));
    parts.push_back(fmt::format("{} {}", summary.name, fmt::join(values, "/")));
  }
  return fmt::format("{}", fmt::join(parts, "  "));
}

std::string summaries_json(std::span<const Summary> summaries) {
  Json all = Json::object();
  for (const Summary& summary : summaries) {
    Json channels = Json::array();
    for (std::size_t i = 0; i < summary.values.size(); ++i) {
      // As a double, a float would show digits that it does not have.
      const std::optional<double> value = parse_number(exact_text(summary.values[i]));
      channels[i / summary.format.bands].push_back(value ? Json(*value) : Json());
    }
    all[summary.name] = summary.values.size() == 1 ? channels[0][0] : channels;
  }
  return json_text(all);
}

}  // namespace earflow
