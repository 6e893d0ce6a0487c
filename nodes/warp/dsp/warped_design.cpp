#include "warp/dsp/warped_design.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "dsp/minimum_phase.hpp"
#include "dsp/scales.hpp"
#include "warp/dsp/magnitude_fit.hpp"
#include "warp/dsp/polynomial.hpp"
#include "warp/dsp/rational_fits.hpp"
#include "warp/dsp/warping.hpp"

namespace earflow::dsp {
namespace {

constexpr double db_per_neper = 20 / std::numbers::ln10;

/// In radians.
std::vector<double> omegas_between(Scale scale, double low_hz, double high_hz, std::size_t count,
                                   double rate) {
  std::vector<double> omegas = spaced(scale, low_hz, high_hz, count);
  for (double& omega : omegas) omega = 2 * std::numbers::pi * omega / rate;
  return omegas;
}

std::size_t points_between(double low_hz, double high_hz) {
  constexpr double per_octave = 96;  // Two across a resonance with a Q of 70.
  return static_cast<std::size_t>(per_octave * std::log2(high_hz / low_hz)) + 2;
}

std::vector<double> measured_omegas(const WarpRequest& r) {
  constexpr std::size_t points = 400;
  return r.by_octaves
             ? omegas_between(Scale::log, r.low_hz, r.high_hz,
                              std::max(points, points_between(r.low_hz, r.high_hz)), r.rate)
             : omegas_between(Scale::erb, r.low_hz, r.high_hz, points, r.rate);
}

/// What can be heard below and above the range.
std::vector<double> unmeasured_omegas(const WarpRequest& r) {
  constexpr double lowest_heard = 20;
  const double highest_heard = std::min({20000.0, 0.45 * r.rate, r.known_hz});
  std::vector<double> omegas;
  for (const auto& [low, high] : {std::pair{lowest_heard, r.low_hz}, {r.high_hz, highest_heard}}) {
    if (low < high)
      std::ranges::copy(omegas_between(Scale::log, low, high, points_between(low, high), r.rate),
                        std::back_inserter(omegas));
  }
  return omegas;
}

/// What ranks the designs. One that is poor outside the range counts as half a dB worse inside it.
double penalised_error_db(const WarpedFilter& filter) {
  return filter.error_db + (filter.outside.is_poor() ? 0.5 : 0);
}

Complex response_at(std::span<const double> response, double omega) {
  return polynomial_at(response, std::polar(1.0, -omega));
}

/// Those that are likeliest to fit best come first.
std::vector<double> lambdas_to_try(const WarpRequest& request) {
  if (request.lambda) return {*request.lambda};
  // Below a rate of 800 Hz, the Bark scale asks for a negative lambda.
  const double bark = bark_lambda(request.rate);
  if (!request.by_octaves)
    return {bark, std::sqrt(std::abs(bark)), 0.88 * bark, 0.72 * bark, 0.5 * bark, 0};
  std::vector<double> lambdas;
  for (const double share : {0.5, 0.3, 0.7, 0.1, 0.4, 0.6, 0.85})
    lambdas.push_back(centring_lambda(
        request.low_hz * std::pow(request.high_hz / request.low_hz, share), request.rate));
  return lambdas;
}

class Designer {
 public:
  Designer(std::span<const double> response, const WarpRequest& request)
      : request_(request),
        minimum_(minimum_phase(response, 2 * request.known_hz / request.rate)),
        omegas_(measured_omegas(request)) {
    for (const double omega : omegas_) {
      levels_.push_back(log_magnitude(response_at(response, omega)));
      spectrum_.push_back(
          std::polar(std::exp(levels_.back()), std::arg(response_at(minimum_, omega))));
    }
    for (const double omega : unmeasured_omegas(request))
      unmeasured_.emplace_back(omega, log_magnitude(response_at(response, omega)));
  }

  WarpedFilter design() const {
    std::vector<double> lambdas = lambdas_to_try(request_);
    const bool refining = request_.form == Form::wiir && request_.fit == Fit::refined;
    if (refining) lambdas.resize(std::min<std::size_t>(lambdas.size(), 4));

    WarpedFilter best{.sections = {}, .taps = {}, .error_db = HUGE_VAL};
    for (const double lambda : lambdas) {
      WarpedFilter filter = design_at(lambda);
      filter.error_db = error_of(filter);
      filter.outside = worst_error_outside(filter);
      if (penalised_error_db(filter) < penalised_error_db(best)) best = std::move(filter);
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
    return std::sqrt(squares / static_cast<double>(omegas_.size())) * db_per_neper;
  }

  WorstError worst_error_outside(const WarpedFilter& filter) const {
    const double weak =
        std::reduce(levels_.begin(), levels_.end()) / static_cast<double>(levels_.size()) -
        3 / db_per_neper;
    WorstError worst;
    for (const auto& [omega, wanted] : unmeasured_) {
      const double made = log_magnitude(filter.response_at(omega));
      const double db = db_per_neper * std::abs(made - wanted);
      if (std::max(made, wanted) > weak && db > worst.db)
        worst = {omega * request_.rate / (2 * std::numbers::pi), db};
    }
    return worst;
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
    MagnitudeTarget target{{}, levels_, std::vector<double>(omegas_.size(), 1.0), -HUGE_VAL};
    if (request_.by_octaves) target.radius = 0.998;
    for (const double omega : omegas_) target.omegas.push_back(warped_frequency(omega, lambda));
    const double lowest = target.omegas.front();
    const double highest = target.omegas.back();
    constexpr int steps = 314;
    for (int step = 0; step <= steps; ++step) {
      const double omega = std::numbers::pi * step / steps;
      if (omega < lowest || omega > highest) target.omegas.push_back(omega);
    }

    const auto outside = static_cast<double>(target.omegas.size() - omegas_.size());
    // Outside the measured range, the target is held up at 20 dB below the lowest level inside it.
    // Following it further down would waste poles.
    const double floor = *std::min_element(levels_.begin(), levels_.end()) - std::numbers::ln10;
    spectrum = spectrum_;
    for (const double omega : std::span(target.omegas).subspan(omegas_.size())) {
      const Complex value = response_at(minimum_, warped_frequency(omega, -lambda));
      target.log_magnitudes.push_back(std::max(log_magnitude(value), floor));
      target.weights.push_back(0.5 / std::sqrt(outside));
      spectrum.push_back(std::polar(std::exp(target.log_magnitudes.back()), std::arg(value)));
    }
    target.ceiling = std::ranges::max(target.log_magnitudes) + std::numbers::ln2 / 2;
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
  std::vector<Complex> spectrum_;                      // Those levels, with the minimum phase.
  std::vector<std::pair<double, double>> unmeasured_;  // Frequencies, each with its level.
};

}  // namespace

WarpedFilter design_warped(std::span<const double> response, const WarpRequest& request) {
  // At one scale, every threshold in the fits means the same for every response.
  double peak = 0;
  for (const double sample : response) peak = std::max(peak, std::abs(sample));
  std::vector<double> normalised(response.begin(), response.end());
  for (double& sample : normalised) sample /= peak;

  WarpedFilter filter = Designer(normalised, request).design();
  filter.scale(peak);
  return filter;
}

}  // namespace earflow::dsp
