#include "offline/summaries.hpp"

#include <fmt/format.h>

namespace earflow {

std::string Summary::channel_name(std::size_t channel) const {
  if (format.channels == 1) return "";
  const bool has_label = !format.channel_labels.empty() && !format.channel_labels[channel].empty();
  return has_label ? format.channel_labels[channel] : fmt::format("channel {}", channel);
}

std::string Summary::band_name(std::size_t band) const {
  if (format.bands == 1 && format.frequencies.empty()) return "";
  if (!format.band_labels.empty() && !format.band_labels[band].empty())
    return format.band_labels[band];
  return format.frequencies.empty() ? fmt::format("band {}", band)
                                    : fmt::format("{:.7g} Hz", format.frequencies[band]);
}

std::string exact_text(float value) { return fmt::format("{}", value); }

}  // namespace earflow
