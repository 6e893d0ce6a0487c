#include "figures/cochleagram.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "base/formats.hpp"
#include "base/text.hpp"
#include "figures/axis.hpp"
#include "figures/canvas.hpp"

namespace earflow {
namespace {

constexpr int margin_left = 84;
constexpr int margin_top = 30;
constexpr int plot_width = 1000;
constexpr int tick_length = 5;
constexpr Rgb black{0, 0, 0};

int pixels(double share, int length) { return static_cast<int>(std::lround(share * (length - 1))); }

/// Where a frequency lies among the bands' centres, as a fractional index.
double band_position(const std::vector<double>& centres, double hz) {
  if (centres.size() == 1) return 0;
  const auto above = std::clamp(std::upper_bound(centres.begin(), centres.end(), hz),
                                centres.begin() + 1, centres.end() - 1);
  return static_cast<double>(above - centres.begin()) -
         std::log(above[0] / hz) / std::log(above[0] / above[-1]);
}

class Painter {
 public:
  explicit Painter(const Cochleagram& picture)
      : picture_(picture),
        format_(picture.format),
        panel_height_(is_line()               ? 240
                      : format_.channels == 1 ? 420
                      : format_.channels == 2 ? 300
                                              : 190),
        canvas_(margin_left + plot_width + 116, top_of(format_.channels) + 28) {
    std::tie(low_, high_) = picture.range();
  }

  std::string paint() {
    for (std::uint32_t channel = 0; channel < format_.channels; ++channel) {
      is_line() ? paint_line(channel) : paint_levels(channel);
      is_line() ? paint_value_axis(top_of(channel)) : paint_band_axis(top_of(channel));
      paint_time_axis(top_of(channel) + panel_height_, channel + 1 == format_.channels);
      const std::string label =
          format_.channel_labels.empty() ? "" : shorten(format_.channel_labels[channel], 100);
      if (format_.channels > 1 || !label.empty())
        canvas_.text(label.empty() ? fmt::format("Channel {}", channel) : label, margin_left,
                     top_of(channel) - 12, 0);
    }
    if (!is_line()) paint_colour_bar();
    return canvas_.png();
  }

 private:
  bool is_line() const { return format_.bands == 1 && format_.frequencies.empty(); }
  std::string value_label() const { return shorten(picture_.value_label(), 30); }

  /// How far up the scale a value lies, out of `steps`.
  int step_of(double value, int steps) const {
    return pixels(std::clamp((value - low_) / (high_ - low_), 0.0, 1.0), steps);
  }

  int top_of(std::uint32_t channel) const {
    return margin_top + static_cast<int>(channel) * (panel_height_ + 34);
  }

  void paint_levels(std::uint32_t channel) {
    const std::size_t width = width_of(format_);
    if (picture_.values.empty())
      return canvas_.text("no frames", margin_left + plot_width / 2,
                          top_of(channel) + panel_height_ / 2, 0.5);
    std::vector<Rgb> palette;
    for (int i = 0; i < 256; ++i) palette.push_back(heat_colour(i / 255.0));
    const double columns_per_pixel = picture_.seconds / picture_.column_seconds / plot_width;
    const double bands_per_pixel = static_cast<double>(format_.bands) / panel_height_;
    const auto span_of = [](int pixel, double step, std::size_t count) {
      const std::size_t first = std::min(static_cast<std::size_t>(pixel * step), count - 1);
      return std::pair{first,
                       std::clamp(static_cast<std::size_t>((pixel + 1) * step), first + 1, count)};
    };
    for (int x = 0; x < plot_width; ++x) {
      const auto [first_column, end_column] =
          span_of(x, columns_per_pixel, picture_.values.size() / width);
      for (int y = 0; y < panel_height_; ++y) {
        const auto [first_band, end_band] = span_of(y, bands_per_pixel, format_.bands);
        double highest = low_;  // The highest of what the pixel covers.
        for (std::size_t column = first_column; column < end_column; ++column) {
          const float* bands = &picture_.values[column * width + channel * format_.bands];
          highest =
              std::max<double>(highest, *std::max_element(bands + first_band, bands + end_band));
        }
        const auto shade = static_cast<std::size_t>(step_of(highest, 256));
        canvas_.fill(margin_left + x, top_of(channel) + panel_height_ - 1 - y, 1, 1,
                     palette[shade]);
      }
    }
  }

  void paint_line(std::uint32_t channel) {
    const std::size_t columns = picture_.values.size() / format_.channels;
    const int bottom = top_of(channel) + panel_height_ - 1;
    const auto height_at = [&](double x) {
      const double place = std::min(x / plot_width * picture_.seconds / picture_.column_seconds,
                                    static_cast<double>(columns - 1));
      const auto value = [&](double column) {
        return picture_.values[static_cast<std::size_t>(column) * format_.channels + channel];
      };
      return step_of(
          std::lerp(value(std::floor(place)), value(std::ceil(place)), place - std::floor(place)),
          panel_height_);
    };
    for (int x = 0; x < plot_width && columns > 0; ++x) {
      const auto [low, high] = std::minmax({height_at(x), height_at(x + 0.5), height_at(x + 1)});
      canvas_.fill(margin_left + x, bottom - high - 1, 2, high - low + 2, heat_colour(0.35));
    }
    canvas_.fill(margin_left, bottom + 1, plot_width, 1, black);
  }

  void paint_value_axis(int top) {
    canvas_.fill(margin_left - 1, top, 1, panel_height_, black);
    for (const Tick& tick : linear_ticks(low_, high_, 6)) {
      const int y = top + panel_height_ - 1 - step_of(tick.value, panel_height_);
      canvas_.fill(margin_left - tick_length, y, tick_length, 1, black);
      canvas_.text(tick.label, margin_left - 9, y, 1);
    }
    canvas_.text(value_label(), 20, top + panel_height_ / 2, 0.5, true);
  }

  std::vector<Tick> band_ticks() const {
    const std::vector<double>& centres = format_.frequencies;
    if (!centres.empty()) return frequency_ticks(centres.front(), centres.back());
    if (format_.band_labels.empty())
      return linear_ticks(0, format_.bands - 1, std::min(8, static_cast<int>(format_.bands) - 1));
    std::vector<Tick> ticks;
    for (const std::string& label : format_.band_labels)
      ticks.push_back({static_cast<double>(ticks.size()), shorten_to_letters(label, 6)});
    return ticks;
  }

  void paint_band_axis(int top) {
    const std::vector<double>& centres = format_.frequencies;
    int last_label = top + 2 * panel_height_;
    for (const Tick& tick : band_ticks()) {
      const double band = centres.empty() ? tick.value : band_position(centres, tick.value);
      const int y = top + panel_height_ - 1 - pixels((band + 0.5) / format_.bands, panel_height_);
      const bool labelled = !tick.label.empty() && last_label - y >= 16;
      const int length = labelled ? tick_length : tick_length / 2;
      canvas_.fill(margin_left - length, y, length, 1, black);
      if (labelled) canvas_.text(tick.label, margin_left - 9, last_label = y, 1);
    }
    if (centres.empty() && !format_.band_labels.empty())
      return;  // The labels take the title's place.
    canvas_.text(centres.empty() ? "Band" : "Frequency (Hz)", 20, top + panel_height_ / 2, 0.5,
                 true);
  }

  void paint_time_axis(int y, bool labelled) {
    if (picture_.seconds == 0) return;
    const bool in_minutes = picture_.seconds > 600;
    const double length = picture_.seconds / (in_minutes ? 60 : 1);
    for (const Tick& tick : linear_ticks(0, length, 12)) {
      const int x = margin_left + pixels(tick.value / length, plot_width);
      canvas_.fill(x, y, 1, tick_length, black);
      if (labelled) canvas_.text(tick.label, x, y + 17, 0.5);
    }
    if (labelled)
      canvas_.text(in_minutes ? "Time (min)" : "Time (s)", margin_left + plot_width / 2, y + 42,
                   0.5);
  }

  void paint_colour_bar() {
    constexpr int x = margin_left + plot_width + 18;
    constexpr int width = 16;
    const int bottom = margin_top + panel_height_ - 1;
    for (int y = 0; y < panel_height_; ++y)
      canvas_.fill(x, bottom - y, width, 1, heat_colour(y / (panel_height_ - 1.0)));
    for (const Tick& tick : linear_ticks(low_, high_, 8)) {
      const int y = bottom - step_of(tick.value, panel_height_);
      canvas_.fill(x + width, y, tick_length, 1, black);
      canvas_.text(tick.label, x + width + 9, y, 0);
    }
    canvas_.text(value_label(), x + width + 62, margin_top + panel_height_ / 2, 0.5, true);
  }

  const Cochleagram& picture_;
  const Format& format_;
  int panel_height_;
  Canvas canvas_;
  double low_ = 0;
  double high_ = 0;
};

}  // namespace

std::string Cochleagram::value_label() const {
  const char* noun = in_decibels ? "Level" : format.kind == SignalKind::power ? "Power" : "Value";
  return unit().empty() ? noun : fmt::format("{} ({})", noun, unit());
}

std::pair<double, double> Cochleagram::range() const {
  if (values.empty()) return {-80, 0};
  std::vector<float> ranked = values;
  const auto at_share = [&](double share) -> double {
    const auto place = ranked.begin() +
                       static_cast<std::ptrdiff_t>(share * static_cast<double>(ranked.size() - 1));
    std::nth_element(ranked.begin(), place, ranked.end());
    return *place;
  };
  if (in_decibels) {
    // The scale spans 20 to 80 dB below the peak. It starts above the faintest tenth of the values
    // in that range, so that few colours are spent on them, but a line shows them all. Its top is
    // never so low that silence, or the last of a dying tail, would look loud.
    constexpr double lowest_top = -100;
    const double peak = std::ceil(at_share(1));
    // One level in all bands and at all times is that of silence, after a floor or an offset.
    if (format.bands > 1 && at_share(0) == at_share(1)) return {at_share(0), at_share(0) + 100};
    std::erase_if(ranked, [&](float db) { return db < peak - 80; });
    const double low = std::floor(at_share(format.bands > 1 ? 0.1 : 0));
    return peak < lowest_top ? std::pair(low, lowest_top)
                             : std::pair(std::min(low, peak - 20), peak);
  }
  // The most extreme values are cut off the scale, or they would make all the rest one colour. A
  // single band is drawn as a line, which shows them all.
  for (const double cut : {format.bands > 1 ? 0.01 : 0.0, 0.0}) {
    if (const double low = at_share(cut), high = at_share(1 - cut);
        high - low > 1e-6 * std::abs(high))
      return {low, high};
  }
  const double only = ranked[0];
  return {std::min(only, 0.0), only > 0 ? only : 1};
}

std::string draw(const Cochleagram& picture) { return Painter(picture).paint(); }

}  // namespace earflow
