#include "warp/dsp/warped_design.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "dsp/minimum_phase.hpp"
#include "dsp/scales.hpp"
#include "warp/dsp/magnitude_fit.hpp"
#include "warp/dsp/polynomial.hpp"
#include "warp/dsp/rational_fits.hpp"
#include "warp/dsp/warping.hpp"

namespace earflow::dsp {
namespace {

constexpr std::size_t measured_points = 400;

class Designer {
 public:
  Designer(std::span<const double> response, const WarpRequest& request)
      : request_(request), minimum_(minimum_phase(response, 2 * request.known_hz / request.rate)) {
    const double top_hz = std::min({16000.0, 0.45 * request.rate, request.known_hz});
    for (const double hz : spaced(Scale::erb, 100, top_hz, measured_points)) {
      const double omega = omegas_.emplace_back(2 * std::numbers::pi * hz / request.rate);
      levels_.push_back(log_magnitude(polynomial_at(response, std::polar(1.0, -omega))));
    }
  }

  WarpedFilter design() const {
    const double bark = bark_lambda(request_.rate);
    // Below a rate of 800 Hz, the Bark scale asks for a negative lambda.
    std::vector<double> lambdas{
        bark, std::sqrt(std::abs(bark)), 0.88 * bark, 0.72 * bark, 0.5 * bark, 0};
    if (request_.lambda) lambdas = {*request_.lambda};
    const bool refining = request_.form == Form::wiir && request_.fit == Fit::refined;
    if (refining) lambdas.resize(std::min<std::size_t>(lambdas.size(), 4));

    WarpedFilter best{.sections = {}, .taps = {}, .error_db = HUGE_VAL};
    for (const double lambda : lambdas) {
      WarpedFilter filter = design_at(lambda);
      filter.error_db = error_of(filter);
      if (filter.error_db < best.error_db) best = std::move(filter);
    }
    return best;
  }

 private:
  /// The response has a peak of 1, so this floor is far below anything that matters.
  static double log_magnitude(Complex value) { return std::log(std::max(std::abs(value), 1e-7)); }

  double error_of(const WarpedFilter& filter) const {
    double squares = 0;
    for (std::size_t i = 0; i < omegas_.size(); ++i) {
      squares += std::pow(log_magnitude(filter.response_at(omegas_[i])) - levels_[i], 2);
    }
    return std::sqrt(squares / measured_points) * 20 / std::numbers::ln10;
  }

  WarpedFilter design_at(double lambda) const {
    const std::size_t order = request_.order;
    if (request_.form == Form::wfir)
      return {lambda, {}, warp_response(minimum_, lambda, order + 1)};
    // 300 samples is the classic length for a head-related response.
    const std::vector<double> warped =
        warp_response(minimum_, lambda, std::max<std::size_t>(300, 6 * order));
    std::vector<Biquad> sections;
    switch (request_.fit) {
      case Fit::prony: sections = stable_sections(prony(warped, order)); break;
      case Fit::yule_walker: sections = stable_sections(yule_walker(warped, order)); break;
      case Fit::balanced: sections = stable_sections(balanced_truncation(warped, order)); break;
      case Fit::refined: sections = refined(warped, lambda); break;
    }
    for (Biquad& section : sections) section = unwarp(section, lambda);
    return {lambda, sections, {}};
  }

  /// The measured frequencies, and with little weight those below and above them, all warped.
  MagnitudeTarget target_at(double lambda, std::vector<Complex>& spectrum) const {
    MagnitudeTarget target{{}, levels_, std::vector<double>(measured_points, 1.0), -HUGE_VAL};
    for (const double omega : omegas_) target.omegas.push_back(warped_frequency(omega, lambda));
    const double lowest = target.omegas.front();
    const double highest = target.omegas.back();
    constexpr int steps = 314;
    for (int step = 0; step <= steps; ++step) {
      const double omega = std::numbers::pi * step / steps;
      if (omega < lowest || omega > highest) target.omegas.push_back(omega);
    }

    const auto outside = static_cast<double>(target.omegas.size() - measured_points);
    // Outside the measured range, the target is held up at 20 dB below the lowest level inside it.
    // Following it further down would waste poles.
    const double floor = *std::min_element(levels_.begin(), levels_.end()) - std::numbers::ln10;
    for (std::size_t i = 0; i < target.omegas.size(); ++i) {
      const double omega = warped_frequency(target.omegas[i], -lambda);
      const Complex value = polynomial_at(minimum_, std::polar(1.0, -omega));
      if (i >= measured_points) {
        target.log_magnitudes.push_back(std::max(log_magnitude(value), floor));
        target.weights.push_back(0.5 / std::sqrt(outside));
      }
      spectrum.push_back(std::polar(std::exp(target.log_magnitudes[i]), std::arg(value)));
      target.ceiling = std::max(target.ceiling, target.log_magnitudes[i] + std::numbers::ln2 / 2);
    }
    return target;
  }

  std::vector<Biquad> refined(std::span<const double> warped, double lambda) const {
    const std::size_t order = request_.order;
    std::vector<Complex> spectrum;
    const MagnitudeTarget target = target_at(lambda, spectrum);
    MagnitudeFit best{std::vector<Biquad>((order + 1) / 2), HUGE_VAL};
    for (const Rational& start : {fit_relative(target.omegas, spectrum, target.weights, order),
                                  prony(warped, order), yule_walker(warped, order)}) {
      MagnitudeFit fit = fit_magnitude(target, stable_sections(start), order % 2 == 1, 20);
      if (fit.cost < best.cost) best = std::move(fit);
    }
    return fit_magnitude(target, best.sections, order % 2 == 1, 40).sections;
  }

  const WarpRequest& request_;
  std::vector<double> minimum_;
  std::vector<double> omegas_;
  std::vector<double> levels_;
};

}  // namespace

WarpedFilter design_warped(std::span<const double> response, const WarpRequest& request) {
  // At one scale, every threshold in the fits means the same for every response.
  double peak = 0;
  for (const double sample : response) peak = std::max(peak, std::abs(sample));
  std::vector<double> normalised(response.begin(), response.end());
  for (double& sample : normalised) sample /= peak;

  WarpedFilter filter = Designer(normalised, request).design();
  if (!filter.sections.empty()) filter.sections[0].scale(peak);
  for (double& tap : filter.taps) tap *= peak;
  return filter;
}

}  // namespace earflow::dsp
