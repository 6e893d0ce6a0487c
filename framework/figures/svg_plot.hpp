// Line plots as SVG, in panels one above the other, with one legend.
#pragma once

#include <string>
#include <vector>

namespace earflow {

struct PlotAxis {
  std::string label;
  double low;
  double high;
  bool is_frequency = false;  ///< Logarithmic.
};

struct PlotPanel {
  PlotAxis x;
  PlotAxis y;
  std::vector<double> xs = {};
  std::vector<std::vector<double>> curves = {};  ///< For each name, a y at each x. NaN is a gap.
};

struct Plot {
  std::string title;
  /// A few curves get distinct colours and dashes. Many get a gradient, and the legend samples it.
  std::vector<std::string> names;
  std::vector<PlotPanel> panels = {};
};

std::string to_svg(const Plot& plot);

}  // namespace earflow
