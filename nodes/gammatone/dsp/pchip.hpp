#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

namespace earflow::dsp {

/// Fritsch and Butland's monotone cubic through some points, as in SciPy and MATLAB. Outside them
/// it stays level.
class Pchip {
 public:
  /// `xs` ascend. Both must outlive this.
  Pchip(std::span<const double> xs, std::span<const double> ys)
      : xs_(xs), ys_(ys), slopes_(xs.size()) {
    const std::size_t last = xs.size() - 1;
    if (last == 0) return;
    for (std::size_t i = 1; i < last; ++i) {
      if (secant(i - 1) * secant(i) <= 0) continue;
      const double before = 2 * width(i) + width(i - 1);
      const double after = width(i) + 2 * width(i - 1);
      slopes_[i] = (before + after) / (before / secant(i - 1) + after / secant(i));
    }
    slopes_[0] = end_slope(0, std::min<std::size_t>(1, last - 1));
    slopes_[last] = end_slope(last - 1, last > 1 ? last - 2 : 0);
  }

  double operator()(double x) const {
    if (x <= xs_.front()) return ys_.front();
    if (x >= xs_.back()) return ys_.back();
    const auto i =
        static_cast<std::size_t>(std::upper_bound(xs_.begin(), xs_.end(), x) - xs_.begin()) - 1;
    const double t = (x - xs_[i]) / width(i);
    const double bend = (1 - t) * (slopes_[i] - secant(i)) - t * (slopes_[i + 1] - secant(i));
    return ys_[i] + width(i) * t * (secant(i) + (1 - t) * bend);
  }

 private:
  double width(std::size_t i) const { return xs_[i + 1] - xs_[i]; }
  double secant(std::size_t i) const { return (ys_[i + 1] - ys_[i]) / width(i); }

  double end_slope(std::size_t outer, std::size_t inner) const {
    const double slope = secant(outer) + width(outer) * (secant(outer) - secant(inner)) /
                                             (width(outer) + width(inner));
    if (slope * secant(outer) <= 0) return 0;
    return std::abs(slope) > 3 * std::abs(secant(outer)) ? 3 * secant(outer) : slope;
  }

  std::span<const double> xs_;
  std::span<const double> ys_;
  std::vector<double> slopes_;
};

}  // namespace earflow::dsp
