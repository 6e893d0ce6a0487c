#include "meters/dsp/loudness_pattern.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "dsp/mixing.hpp"

namespace earflow::dsp {
namespace {

// The tables of ISO 532-1, Annex A.

/// In tenths of a Bark. The last band has no loudness of its own.
constexpr std::array<std::size_t, critical_bands + 1> upper_edges{
    9, 18, 28, 35, 44, 54, 66, 79, 92, 106, 123, 138, 152, 167, 181, 193, 206, 218, 227, 236, 240};

/// Down to `floor` sone per Bark, the pattern falls by so much in a Bark. There is a slope for each
/// band from the second to the ninth, whose slope also holds above.
struct SlopeRange {
  double floor;
  std::array<double, 8> slopes;
};
constexpr std::array<SlopeRange, 18> slope_ranges{{
    {21.5, {13, 8.2, 6.3, 5.5, 5.5, 5.5, 5.5, 5.5}},
    {18, {9, 7.5, 6, 5.1, 4.5, 4.5, 4.5, 4.5}},
    {15.1, {7.8, 6.7, 5.6, 4.9, 4.4, 3.9, 3.9, 3.9}},
    {11.5, {6.2, 5.4, 4.6, 4.0, 3.5, 3.2, 3.2, 3.2}},
    {9, {4.5, 3.8, 3.6, 3.2, 2.9, 2.7, 2.7, 2.7}},
    {6.1, {3.7, 3.0, 2.8, 2.35, 2.2, 2.2, 2.2, 2.2}},
    {4.4, {2.9, 2.3, 2.1, 1.9, 1.8, 1.7, 1.7, 1.7}},
    {3.1, {2.4, 1.7, 1.5, 1.35, 1.3, 1.3, 1.3, 1.3}},
    {2.13, {1.95, 1.45, 1.3, 1.15, 1.1, 1.1, 1.1, 1.1}},
    {1.36, {1.5, 1.2, 0.94, 0.86, 0.82, 0.82, 0.82, 0.82}},
    {0.82, {0.72, 0.67, 0.64, 0.63, 0.62, 0.62, 0.62, 0.62}},
    {0.42, {0.59, 0.53, 0.51, 0.50, 0.42, 0.42, 0.42, 0.42}},
    {0.30, {0.40, 0.33, 0.26, 0.24, 0.24, 0.22, 0.22, 0.22}},
    {0.22, {0.27, 0.21, 0.20, 0.18, 0.17, 0.17, 0.17, 0.17}},
    {0.15, {0.16, 0.15, 0.14, 0.12, 0.11, 0.11, 0.11, 0.11}},
    {0.10, {0.12, 0.11, 0.10, 0.08, 0.08, 0.08, 0.08, 0.08}},
    {0.035, {0.09, 0.08, 0.07, 0.06, 0.06, 0.06, 0.06, 0.05}},
    {0, {0.06, 0.05, 0.03, 0.02, 0.02, 0.02, 0.02, 0.02}},
}};

double bark_of(std::size_t points) { return static_cast<double>(points) * pattern_step; }

}  // namespace

double total_loudness(const Cores& cores, std::span<float> pattern) {
  double area = 0;
  double z = 0;       // How far the pattern has got, in Bark.
  double height = 0;  // Its value there.
  std::size_t drawn = 0;
  const auto draw = [&](double end, double slope) {
    for (; drawn < pattern.size() && bark_of(drawn + 1) <= end; ++drawn)
      pattern[drawn] = static_cast<float>(std::max(height - slope * (bark_of(drawn + 1) - z), 0.0));
    area += (end - z) * (height - slope * (end - z) / 2);
  };

  for (std::size_t band = 0; band < upper_edges.size(); ++band) {
    const double edge = bark_of(upper_edges[band]);
    for (const SlopeRange* range = slope_ranges.data(); height > cores[band] && z < edge;) {
      while (range->floor >= height) ++range;
      const double slope = range->slopes[std::min(band, range->slopes.size()) - 1];
      const double goal = std::max(range->floor, cores[band]);
      const double end = std::min(z + (height - goal) / slope, edge);
      draw(end, slope);
      height = end < edge ? goal : height - slope * (end - z);
      z = end;
    }
    if (z == edge) continue;
    height = cores[band];
    draw(edge, 0);
    z = edge;
  }
  return area;
}

Sharpness::Sharpness() {
  for (std::size_t i = 0; i < pattern_points; ++i) {
    const double z = bark_of(i + 1);
    const double emphasis = z <= 15.8 ? 1 : 0.85 + 0.15 * std::exp(0.42 * (z - 15.8));
    weights_[i] = static_cast<float>(0.11 * emphasis * z * pattern_step);
  }
}

double Sharpness::operator()(std::span<const float> pattern, double total) const {
  double sharpness = 0;
  if (total >= 0.1) add_weighted(weights_, pattern.data(), 1 / total, {&sharpness, 1});
  return sharpness;
}

}  // namespace earflow::dsp
