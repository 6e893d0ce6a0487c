#include "warp/dsp/rational_fits.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dsp/linear_algebra.hpp"
#include "warp/dsp/polynomial.hpp"

namespace earflow::dsp {
namespace {

/// The monic A that comes closest to annihilating `x` from index `order` + 1 on.
std::vector<double> predictor(std::span<const double> x, std::size_t order) {
  const std::span<const double> predicted = x.subspan(order + 1);
  Matrix past(predicted.size(), order);
  for (std::size_t k = 0; k < order; ++k) {
    for (std::size_t n = 0; n < predicted.size(); ++n) past(n, k) = -x[n + order - k];
  }
  std::vector<double> a = least_squares(past, predicted);
  a.insert(a.begin(), 1);
  return a;
}

/// The B with which B / A starts as `response` does.
std::vector<double> matching_numerator(const std::vector<double>& a,
                                       std::span<const double> response) {
  std::vector<double> b(a.size());
  for (std::size_t n = 0; n < b.size(); ++n) {
    for (std::size_t k = 0; k <= n; ++k) b[n] += a[k] * response[n - k];
  }
  return b;
}

std::vector<double> monic_with_roots(const std::vector<Complex>& zeros) {
  std::vector<Complex> product{1};
  for (const Complex& zero : zeros) {
    product.emplace_back(0);
    for (std::size_t k = product.size() - 1; k > 0; --k) product[k] -= zero * product[k - 1];
  }
  std::vector<double> coefficients;
  for (const Complex& c : product) coefficients.push_back(c.real());
  return coefficients;
}

/// Reflects the roots outside the unit circle. Returns the gain that keeps their polynomial's
/// magnitude.
double reflect_inside(std::vector<Complex>& all, double largest_radius) {
  double gain = 1;
  for (Complex& root : all) {
    if (std::abs(root) > 1) {
      gain *= std::abs(root);
      root /= std::norm(root);
    }
    if (std::abs(root) > largest_radius) root *= largest_radius / std::abs(root);
  }
  return gain;
}

/// 1 + c1 z^-1 + c2 z^-2
struct Factor {
  double c1, c2;
  double angle;
};

/// By rising angle, so that poles meet the zeros near them. A lone real root comes last.
std::vector<Factor> real_factors(const std::vector<Complex>& all) {
  std::vector<Factor> factors;
  std::vector<double> reals;
  for (const Complex& root : all) {
    if (root.imag() > 0) factors.push_back({-2 * root.real(), std::norm(root), std::arg(root)});
    if (root.imag() == 0) reals.push_back(root.real());
  }
  std::sort(reals.begin(), reals.end());
  for (; reals.size() >= 2; reals.resize(reals.size() - 2)) {
    const double first = reals.back();
    const double second = reals[reals.size() - 2];
    factors.push_back({-first - second, first * second, std::arg(Complex(first + second))});
  }
  std::sort(factors.begin(), factors.end(),
            [](const Factor& x, const Factor& y) { return x.angle < y.angle; });
  if (!reals.empty()) factors.push_back({-reals[0], 0, 0});
  return factors;
}

}  // namespace

Rational prony(std::span<const double> response, std::size_t order) {
  const std::vector<double> a = predictor(response, order);
  return {matching_numerator(a, response), a};
}

Rational yule_walker(std::span<const double> response, std::size_t order) {
  std::vector<double> correlation;
  for (std::size_t lag = 0; lag < response.size(); ++lag) {
    const std::span<const double> late = response.subspan(lag);
    correlation.push_back(std::inner_product(late.begin(), late.end(), response.begin(), 0.0));
  }
  std::vector<Complex> poles = roots(predictor(correlation, order));
  reflect_inside(poles, 1);
  const std::vector<double> a = monic_with_roots(poles);

  Matrix ringing(response.size(), order + 1);  // Of 1 / A, delayed by each column's index.
  for (std::size_t n = 0; n < response.size(); ++n) {
    ringing(n, 0) = n == 0 ? 1 : 0;
    for (std::size_t k = 1; k <= std::min(n, order); ++k) {
      ringing(n, k) = ringing(n - k, 0);
      ringing(n, 0) -= a[k] * ringing(n, k);
    }
  }
  return {least_squares(ringing, response), a};
}

Rational balanced_truncation(std::span<const double> response, std::size_t order) {
  // The response is a shift register. Projecting that onto the dominant eigenvectors of its Hankel
  // matrix is balanced truncation (Beliczynski, Kale and Cain).
  const std::span<const double> rest = response.subspan(1);
  Matrix hankel(rest.size(), rest.size());
  for (std::size_t i = 0; i < rest.size(); ++i) {
    for (std::size_t j = 0; i + j < rest.size(); ++j) hankel(i, j) = rest[i + j];
  }
  const Matrix basis = dominant_eigenvectors(hankel, order);
  Matrix transition(order, order);
  std::vector<double> state;
  std::vector<double> readout;
  for (std::size_t i = 0; i < order; ++i) {
    const std::span<const double> vector = basis.column(i);
    state.push_back(vector[0]);
    readout.push_back(std::inner_product(vector.begin(), vector.end(), rest.begin(), 0.0));
    for (std::size_t j = 0; j < order; ++j) {
      transition(i, j) =
          std::inner_product(vector.begin() + 1, vector.end(), basis.column(j).begin(), 0.0);
    }
  }

  std::vector<double> start{response[0]};
  while (start.size() <= order) {
    start.push_back(std::inner_product(state.begin(), state.end(), readout.begin(), 0.0));
    std::vector<double> next(order);
    for (std::size_t j = 0; j < order; ++j) {
      for (std::size_t i = 0; i < order; ++i) next[i] += transition(i, j) * state[j];
    }
    state = next;
  }
  const std::vector<double> a = monic_with_roots(eigenvalues(transition));
  return {matching_numerator(a, start), a};
}

Rational fit_relative(std::span<const double> omegas, std::span<const Complex> target,
                      std::span<const double> weights, std::size_t order) {
  Rational fit{{}, {1}};
  Matrix system(2 * omegas.size(), 2 * order + 1);
  std::vector<double> wanted(system.rows);
  for (int round = 0; round < 6; ++round) {
    // B - target A is linear, and divided by the last round's target A it is the relative error.
    for (std::size_t i = 0; i < omegas.size(); ++i) {
      const Complex delay = std::polar(1.0, -omegas[i]);
      Complex term = weights[i] / std::abs(target[i] * polynomial_at(fit.a, delay));
      const auto put = [&](double* rows, Complex value) {
        rows[2 * i] = value.real();
        rows[2 * i + 1] = value.imag();
      };
      put(wanted.data(), term * target[i]);
      for (std::size_t k = 0; k <= order; ++k, term *= delay) {
        put(&system(0, k), term);
        if (k > 0) put(&system(0, order + k), -term * target[i]);
      }
    }
    fit.b = least_squares(system, wanted);
    fit.a.assign(fit.b.data() + order, fit.b.data() + fit.b.size());
    fit.a[0] = 1;
    fit.b.resize(order + 1);
  }
  return fit;
}

std::vector<Biquad> stable_sections(const Rational& filter) {
  std::vector<Complex> zeros = roots(filter.b);
  std::vector<Complex> poles = roots(filter.a);
  const double gain =
      std::abs(filter.b[0]) * reflect_inside(zeros, 1) / reflect_inside(poles, 0.9999);
  const std::vector<Factor> above = real_factors(zeros);
  const std::vector<Factor> below = real_factors(poles);
  std::vector<Biquad> sections(filter.a.size() / 2);
  for (std::size_t i = 0; i < std::min(above.size(), below.size()); ++i) {
    sections[i] = {1, above[i].c1, above[i].c2, below[i].c1, below[i].c2};
  }
  sections[0].scale(gain);
  return sections;
}

}  // namespace earflow::dsp
