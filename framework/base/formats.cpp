#include "base/formats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "base/errors.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"

namespace earflow {

namespace {

/// In the order of SignalKind, and then the name for levels.
constexpr std::array kind_words{"amplitude", "power", "plain", "level"};

/// For the bits of a WAV file's channel mask, from the lowest.
constexpr std::array speaker_labels{"left",
                                    "right",
                                    "centre",
                                    "LFE",
                                    "back left",
                                    "back right",
                                    "left of centre",
                                    "right of centre",
                                    "back centre",
                                    "side left",
                                    "side right",
                                    "top",
                                    "top front left",
                                    "top front centre",
                                    "top front right",
                                    "top back left",
                                    "top back centre",
                                    "top back right"};

}  // namespace

bool is_audio(const Format& format) {
  return format.bands == 1 && !format.decibels && format.rate >= limits::lowest_input_rate;
}

bool is_identical(const Format& a, const Format& b) {
  return a == b && a.kind == b.kind && a.unit == b.unit && a.channel_labels == b.channel_labels &&
         a.band_labels == b.band_labels && a.channel_mask == b.channel_mask;
}

const char* kind_name(const Format& format) {
  return format.decibels ? kind_words.back() : kind_words.at(static_cast<std::size_t>(format.kind));
}

void set_kind(Format& format, std::string_view name) {
  const auto* found = std::find(kind_words.begin(), kind_words.end(), name);
  if (found == kind_words.end())
    throw UsageError(quote(name) + " is no kind of signal" +
                     suggest(name, {kind_words.begin(), kind_words.end()}));
  format.decibels = name == kind_words.back();
  format.kind = static_cast<SignalKind>(format.decibels ? 0 : found - kind_words.begin());
}

Format tidied(Format format) {
  const auto tidy = [](std::vector<std::string>& labels, std::size_t count) {
    if (labels.size() != count || labels == std::vector<std::string>(count)) labels.clear();
    for (std::string& label : labels) label = printable(shorten(label, limits::label_bytes));
  };
  tidy(format.channel_labels, format.channels);
  tidy(format.band_labels, format.bands);
  format.unit = printable(shorten(format.unit, limits::label_bytes));
  if (format.decibels || format.kind > SignalKind::plain) format.kind = SignalKind::amplitude;
  if (format.decibels && format.unit.empty()) format.unit = "dB";
  return format;
}

Format as_input(Format format) {
  // A mask may name more loudspeakers than there are channels. Then its lowest bits count.
  std::uint32_t& mask = format.channel_mask;
  while (static_cast<std::uint32_t>(std::popcount(mask)) > format.channels)
    mask -= std::bit_floor(mask);

  std::vector<std::string>& labels = format.channel_labels;
  if (labels.size() != format.channels && format.channels > 1 && is_audio(format)) {
    constexpr std::uint32_t stereo = 0x3;
    const std::uint32_t speakers = mask == 0 && format.channels == 2 ? stereo : mask;
    labels.clear();
    for (std::size_t bit = 0; bit < speaker_labels.size(); ++bit) {
      if ((speakers >> bit & 1) != 0) labels.emplace_back(speaker_labels[bit]);
    }
    labels.resize(format.channels);
  }
  return tidied(std::move(format));
}

std::string format_fault(const Format& format) {
  const std::vector<double>& centres = format.frequencies;
  if (!format.is_summary() &&
      !(format.rate >= limits::lowest_rate && format.rate <= limits::highest_rate))
    return fmt::format("has the impossible rate {}", format.rate);
  if (format.channels < 1 || format.channels > limits::channels)
    return fmt::format("has {} channels; the limit is 1 to {}", format.channels, limits::channels);
  if (format.bands < 1 || format.bands > limits::bands)
    return fmt::format("has {} bands; the limit is 1 to {}", format.bands, limits::bands);
  if (!centres.empty() && centres.size() != format.bands) {
    return fmt::format("has {} frequencies for {} bands; it takes one for each, or none",
                       centres.size(), format.bands);
  }
  if (!std::all_of(centres.begin(), centres.end(), [](double hz) { return std::isfinite(hz); }) ||
      !std::is_sorted(centres.begin(), centres.end()))
    return "has bands that do not ascend in frequency";
  return "";
}

std::string signal_fault(const Format& format, std::uint64_t frames) {
  if (!format.is_summary() || frames == 1) return format_fault(format);
  return fmt::format(
      "has the impossible rate 0 for {}: only a summary has it, and that is one frame",
      count_of(frames, "frame"));
}

std::string shape_fault(std::span<const std::uint64_t> shape, std::size_t centres) {
  const std::string order = "the axes are frames, channels and bands, in that order";
  if (shape.empty() || shape.size() > 3) return "must have one to three axes: " + order;
  const std::uint64_t channels = shape.size() > 1 ? shape[1] : 1;
  const std::uint64_t bands = shape.size() > 2 ? shape[2] : 1;
  if (shape.size() == 2 && centres == channels && centres > 1)
    return fmt::format("has no axis for channels: {}, so use data[:, None, :]", order);
  if (channels > limits::channels || bands > limits::bands) {
    return fmt::format("{}: {}, with at most {} channels and {} bands",
                       shape[0] < std::max(channels, bands) ? "looks transposed" : "is too wide",
                       order, limits::channels, limits::bands);
  }
  return "";
}

}  // namespace earflow
