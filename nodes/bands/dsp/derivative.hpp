#pragma once

#include <cstddef>
#include <numeric>
#include <vector>

namespace earflow::dsp {

/// Savitzky and Golay's weights, the oldest frame's first, for the highest derivative of the
/// polynomial of degree `order` that fits an odd `width` of frames best.
///
/// That derivative is order! times the signal's share of the monic polynomial of that degree which
/// is orthogonal to all lower ones. For order 1, the weights are k / the sum of k^2.
inline std::vector<float> derivative_weights(std::size_t width, int order) {
  const auto norm = [](const std::vector<double>& p) {
    return std::inner_product(p.begin(), p.end(), p.begin(), 0.0);
  };
  const double middle = static_cast<double>(width - 1) / 2;
  std::vector<double> lower(width, 0), polynomial(width, 1);
  double factorial = 1;
  for (int degree = 1; degree <= order; ++degree) {
    const double overlap = degree == 1 ? 0 : norm(polynomial) / norm(lower);
    for (std::size_t k = 0; k < width; ++k)
      lower[k] = (static_cast<double>(k) - middle) * polynomial[k] - overlap * lower[k];
    polynomial.swap(lower);
    factorial *= degree;
  }
  const double scale = factorial / norm(polynomial);
  std::vector<float> weights;
  for (const double value : polynomial) weights.push_back(static_cast<float>(scale * value));
  return weights;
}

}  // namespace earflow::dsp
