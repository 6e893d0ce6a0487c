#include "warp/dsp/magnitude_fit.hpp"

#include <algorithm>
#include <cmath>

#include "dsp/linear_algebra.hpp"

namespace earflow::dsp {
namespace {

/// 1 + c1 z^-1 + c2 z^-2, from two unbounded numbers. Their tanh are its reflection coefficients,
/// so its roots stay within `radius` wherever the search goes.
struct Quadratic {
  Quadratic(double u, double v, bool first_order, double radius)
      : k1(std::tanh(u)),
        k2(first_order ? 0 : std::tanh(v)),
        c1(radius * k1 * (1 + k2)),
        c2(radius * radius * k2),
        k2_slope(first_order ? 0 : 1 - k2 * k2) {}

  /// The way back: appends the u and v that give these coefficients.
  static void append_free(double c1, double c2, double radius, std::vector<double>& numbers) {
    const double edge = 1 - (1 - radius) / 20;  // Where tanh still has a slope to follow.
    const double k2 = std::clamp(c2 / (radius * radius), -edge, edge);
    numbers.push_back(std::atanh(std::clamp(c1 / (radius * (1 + k2)), -edge, edge)));
    numbers.push_back(std::atanh(k2));
  }

  /// At z = exp(j w), z times this quadratic is (1 + c2) cos w + c1 + j (1 - c2) sin w. These give
  /// its real part and its squared magnitude.
  double real(double cosine) const { return (1 + c2) * cosine + c1; }
  double power(double cosine) const {
    return real(cosine) * real(cosine) + (1 - c2) * (1 - c2) * (1 - cosine * cosine);
  }

  double k1, k2, c1, c2, k2_slope;
};

/// The unknowns are two for each section's zeros, two for its poles, and last the log of the gain.
class Problem {
 public:
  Problem(const MagnitudeTarget& target, std::size_t sections, bool odd_order)
      : target_(target), factors_(2 * sections), odd_order_(odd_order) {
    for (const double omega : target.omegas) cosines_.push_back(std::cos(omega));
  }

  Quadratic factor(const std::vector<double>& x, std::size_t index) const {
    return {x[2 * index], x[2 * index + 1], odd_order_ && index + 2 >= factors_, target_.radius};
  }

  std::vector<double> log_magnitudes(const std::vector<double>& x) const {
    std::vector<double> levels(cosines_.size(), 1);
    for (std::size_t f = 0; f < factors_; f += 2) {
      const Quadratic zeros = factor(x, f);
      const Quadratic poles = factor(x, f + 1);
      for (std::size_t i = 0; i < levels.size(); ++i) {
        levels[i] *= zeros.power(cosines_[i]) / poles.power(cosines_[i]);
      }
    }
    for (double& level : levels) level = x.back() + std::log(level) / 2;
    return levels;
  }

  struct Errors {
    std::vector<double> values;
    std::vector<double> slopes;  // The derivative of each by the filter's log magnitude there.
    double cost = 0;
  };

  Errors errors(const std::vector<double>& x) const {
    constexpr double ceiling_weight = 3;
    Errors errors{log_magnitudes(x), target_.weights};
    for (std::size_t i = 0; i < cosines_.size(); ++i) {
      const double excess = errors.values[i] - target_.ceiling;
      errors.values[i] = target_.weights[i] * (errors.values[i] - target_.log_magnitudes[i]);
      if (excess > 0) {
        errors.values[i] += ceiling_weight * excess;
        errors.slopes[i] += ceiling_weight;
      }
      errors.cost += errors.values[i] * errors.values[i];
    }
    return errors;
  }

  Matrix jacobian(const std::vector<double>& x, const std::vector<double>& slopes) const {
    const double radius = target_.radius;
    Matrix jacobian(cosines_.size(), x.size());
    for (std::size_t f = 0; f < factors_; ++f) {
      const Quadratic q = factor(x, f);
      const double sign = f % 2 == 0 ? 1 : -1;
      double* by_u = &jacobian(0, 2 * f);
      double* by_v = &jacobian(0, 2 * f + 1);
      for (std::size_t i = 0; i < cosines_.size(); ++i) {
        const double c = cosines_[i];
        const double scale = sign * slopes[i] * radius / q.power(c);
        const double by_c1 = scale * q.real(c);
        const double by_c2 = scale * (q.real(c) * c - (1 - q.c2) * (1 - c * c));
        by_u[i] = by_c1 * (1 + q.k2) * (1 - q.k1 * q.k1);
        by_v[i] = (by_c1 * q.k1 + by_c2 * radius) * q.k2_slope;
      }
    }
    std::copy(slopes.begin(), slopes.end(), &jacobian(0, x.size() - 1));
    return jacobian;
  }

  /// The unknowns for these roots, with the gain that suits them best.
  std::vector<double> unknowns(std::span<const Biquad> sections) const {
    std::vector<double> x;
    for (const Biquad& s : sections) {
      Quadratic::append_free(s.b1 / s.b0, s.b2 / s.b0, target_.radius, x);
      Quadratic::append_free(s.a1, s.a2, target_.radius, x);
    }
    x.push_back(0);
    const std::vector<double> levels = log_magnitudes(x);
    double total = 0;
    for (std::size_t i = 0; i < cosines_.size(); ++i) {
      const double weight = target_.weights[i] * target_.weights[i];
      x.back() += weight * (target_.log_magnitudes[i] - levels[i]);
      total += weight;
    }
    x.back() /= total;
    return x;
  }

  std::vector<Biquad> sections(const std::vector<double>& x) const {
    std::vector<Biquad> sections;
    for (std::size_t f = 0; f < factors_; f += 2) {
      const Quadratic zeros = factor(x, f);
      const Quadratic poles = factor(x, f + 1);
      sections.push_back({1, zeros.c1, zeros.c2, poles.c1, poles.c2});
    }
    sections[0].scale(std::exp(x.back()));
    return sections;
  }

 private:
  const MagnitudeTarget& target_;
  std::size_t factors_;
  bool odd_order_;
  std::vector<double> cosines_;
};

}  // namespace

MagnitudeFit fit_magnitude(const MagnitudeTarget& target, std::span<const Biquad> start,
                           bool odd_order, int steps) {
  const Problem problem(target, start.size(), odd_order);
  std::vector<double> x = problem.unknowns(start);
  Problem::Errors errors = problem.errors(x);
  double damping = 1;
  for (bool improving = true; improving && steps > 0; --steps) {
    const NormalEquations equations(problem.jacobian(x, errors.slopes), errors.values);
    improving = false;
    for (int attempt = 0; attempt < 12; ++attempt, damping *= 4) {
      std::vector<double> trial = equations.solve(damping);
      for (std::size_t i = 0; i < x.size(); ++i) trial[i] = x[i] - trial[i];
      Problem::Errors trial_errors = problem.errors(trial);
      if (!(trial_errors.cost < errors.cost)) continue;
      improving = trial_errors.cost < (1 - 1e-6) * errors.cost;
      x = std::move(trial);
      errors = std::move(trial_errors);
      damping /= 3;
      break;
    }
  }
  return {problem.sections(x), errors.cost};
}

}  // namespace earflow::dsp
