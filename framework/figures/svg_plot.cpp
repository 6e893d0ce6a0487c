#include "figures/svg_plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/text.hpp"
#include "figures/axis.hpp"
#include "figures/colour.hpp"

namespace earflow {
namespace {

constexpr double left = 70;
constexpr double panel_width = 600;
constexpr double title_height = 40;
constexpr double label_height = 56;
constexpr std::size_t legend_rows = 12;
// Okabe and Ito's colours, which colour-blind readers can tell apart.
constexpr std::array palette{"#000000", "#0072b2", "#d55e00", "#009e73",
                             "#cc79a7", "#e69f00", "#56b4e9", "#777777"};

std::string xml_text(std::string_view text) {
  std::string result;
  for (const char c : printable(text)) {
    result += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '>' ? "&gt;" : std::string(1, c);
  }
  return result;
}

std::string text_at(double x, double y, const char* anchor, std::string_view text,
                    std::string_view more = "") {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\"{}>{}</text>\n", x, y,
                     anchor, more, xml_text(text));
}

std::string stroke_of(std::size_t index, std::size_t count) {
  if (count <= palette.size()) {
    const char* dash = (count == 2 || count == 3) && index == 1 ? " stroke-dasharray=\"6 3\"" : "";
    return fmt::format(R"(stroke="{}" stroke-width="1.4"{})", palette[count == 1 ? 1 : index],
                       dash);
  }
  const Rgb rgb =
      heat_colour(0.15 + 0.65 * static_cast<double>(index) / static_cast<double>(count - 1));
  return fmt::format(R"(stroke="#{:02x}{:02x}{:02x}" stroke-width="0.9")", rgb[0], rgb[1], rgb[2]);
}

double share_of(const PlotAxis& axis, double value) {
  return axis.is_frequency ? std::log(value / axis.low) / std::log(axis.high / axis.low)
                           : (value - axis.low) / (axis.high - axis.low);
}

/// Draws with the origin at the top left of its frame.
class PanelDrawing {
 public:
  PanelDrawing(const PlotPanel& panel, double height) : panel_(panel), height_(height) {}

  std::string axes() const {
    std::string svg;
    const auto line = [&](const Tick& tick, const std::string& path) {
      svg += fmt::format("<path d=\"{}\" stroke=\"{}\"/>\n", path,
                         tick.label.empty() ? "#eee" : "#d4d4d4");
    };
    const PlotAxis& x = panel_.x;
    for (const Tick& tick :
         x.is_frequency ? frequency_ticks(x.low, x.high) : linear_ticks(x.low, x.high, 10)) {
      const double at = std::clamp(across(tick.value), 0.0, panel_width);
      line(tick, fmt::format("M{:.1f} 0V{}", at, height_));
      if (!tick.label.empty()) svg += text_at(at, height_ + 17, "middle", tick.label);
    }
    for (const Tick& tick :
         linear_ticks(panel_.y.low, panel_.y.high, static_cast<int>(height_ / 30))) {
      line(tick, fmt::format("M0 {:.1f}H{}", down(tick.value), panel_width));
      svg += text_at(-6, down(tick.value) + 4, "end",
                     tick.label.starts_with('-') ? "−" + tick.label.substr(1) : tick.label);
    }
    return svg + text_at(panel_width / 2, height_ + 36, "middle", x.label) +
           text_at(-height_ / 2, -54, "middle", panel_.y.label, " transform=\"rotate(-90)\"") +
           fmt::format("<rect width=\"{}\" height=\"{}\" fill=\"none\" stroke=\"#333\"/>\n",
                       panel_width, height_);
  }

  /// Leaves out the points that are below the panel, or within a fifth of a pixel of a straight
  /// line.
  std::string path(const std::vector<double>& ys) const {
    const auto visible = [&](std::size_t i) { return i < ys.size() && down(ys[i]) < height_; };
    const auto wanted = [&](std::size_t i) {
      return i < ys.size() && !std::isnan(ys[i]) &&
             (visible(i - 1) || visible(i) || visible(i + 1));
    };
    std::string data;
    for (std::size_t i = 0; i < ys.size(); ++i) {
      if (!wanted(i)) continue;
      data += fmt::format("M{:.1f} {:.1f}", across(panel_.xs[i]), down(ys[i]));
      while (wanted(i + 1)) {
        const std::size_t start = i++;
        while (i - start < 64 && wanted(i + 1) && is_straight(ys, start, i + 1)) ++i;
        data += fmt::format(" {:.1f} {:.1f}", across(panel_.xs[i]), down(ys[i]));
      }
    }
    return data;
  }

 private:
  double across(double x) const { return panel_width * share_of(panel_.x, x); }
  double down(double y) const { return height_ * (1 - share_of(panel_.y, y)); }

  bool is_straight(const std::vector<double>& ys, std::size_t first, std::size_t last) const {
    const double x = across(panel_.xs[first]);
    const double dx = across(panel_.xs[last]) - x;
    const double dy = down(ys[last]) - down(ys[first]);
    for (std::size_t i = first + 1; i < last; ++i) {
      const double off = down(ys[i]) - down(ys[first]) - dy * (across(panel_.xs[i]) - x) / dx;
      if (std::abs(off) > 0.2) return false;
    }
    return true;
  }

  const PlotPanel& panel_;
  double height_;
};

std::string legend(const std::vector<std::string>& names) {
  const std::size_t rows = std::min(names.size(), legend_rows);
  std::string svg;
  for (std::size_t row = 0; row < rows; ++row) {
    const std::size_t index = rows == 1 ? 0 : row * (names.size() - 1) / (rows - 1);
    const double x = left + panel_width + 16;
    const double y = title_height + 10 + 19 * static_cast<double>(row);
    svg += fmt::format("<path d=\"M{} {}h24\" {}/>\n", x, y, stroke_of(index, names.size())) +
           text_at(x + 30, y + 4, "start", names[index]);
  }
  return svg;
}

}  // namespace

std::string to_svg(const Plot& plot) {
  std::string body =
      text_at(left, 24, "start", shorten(plot.title, 90), " font-size=\"14\"") + legend(plot.names);
  double top = title_height;
  for (const PlotPanel& panel : plot.panels) {
    const double height = &panel == &plot.panels.front() ? 280 : 190;
    const PanelDrawing drawing(panel, height);
    // The inner svg clips the curves.
    body += fmt::format(
        "<g transform=\"translate({} {})\">\n{}<svg width=\"{}\" height=\"{}\" fill=\"none\" "
        "stroke-linejoin=\"round\">\n",
        left, top, drawing.axes(), panel_width, height);
    for (std::size_t i = 0; i < panel.curves.size(); ++i) {
      body += fmt::format("<path {} d=\"{}\"/>\n", stroke_of(i, plot.names.size()),
                          drawing.path(panel.curves[i]));
    }
    body += "</svg></g>\n";
    top += height + label_height;
  }

  std::size_t longest_name = 0;
  for (const std::string& name : plot.names) longest_name = std::max(longest_name, name.size());
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} "
      "{1}\" "
      "font-family=\"Helvetica, Arial, sans-serif\" font-size=\"12\">\n"
      "<rect width=\"{0}\" height=\"{1}\" fill=\"#fff\"/>\n{2}</svg>\n",
      left + panel_width + 60 + 7.5 * static_cast<double>(longest_name), top, body);
}

}  // namespace earflow
