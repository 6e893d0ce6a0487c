// The fits over every left-ear KEMAR response, without a graph.
#include "support/kemar.hpp"
#include "support/test.hpp"
#include "warp/dsp/warped_design.hpp"

namespace {

/// Also checks that each design is stable and does not overshoot.
double mean_error(dsp::Fit fit, std::size_t order, std::optional<double> lambda, std::size_t step) {
  const Kemar kemar;
  REQUIRE(kemar.size() == 710);
  Series errors;
  for (std::size_t index = 0; index < kemar.size(); index += slowed_down() ? 355 : step) {
    INFO("response ", index);
    const Series h = kemar.response(index, 0);
    const dsp::WarpedFilter filter = dsp::design_warped(h, {.rate = Kemar::rate,
                                                            .known_hz = Kemar::rate / 2,
                                                            .fit = fit,
                                                            .order = order,
                                                            .lambda = lambda});
    const auto gain_at = [&](double hz) {
      const std::complex<double> q = std::polar(1.0, -2 * pi * hz / Kemar::rate);
      double power = 1;
      for (const dsp::Biquad& s : filter.sections) {
        power *=
            std::norm(s.b0 + s.b1 * q + s.b2 * q * q) / std::norm(1.0 + s.a1 * q + s.a2 * q * q);
      }
      return std::sqrt(power);
    };
    errors.push_back(spectral_error_db(h, gain_at));
    CHECK(filter.error_db == Near{errors.back(), 1e-6});

    double peak = 0;
    double original_peak = 0;
    for (int i = 0; i <= 4410; ++i) peak = std::max(peak, gain_at(5.0 * i));
    for (int i = 0; i <= 441; ++i)
      original_peak = std::max(original_peak, std::abs(spectrum_at(h, 50.0 * i, Kemar::rate)));
    for (const dsp::Biquad& s : filter.sections) {
      CHECK((std::abs(s.a2) < 1 && std::abs(s.a1) < 1 + s.a2));
      if (s.a1 * s.a1 >= 4 * s.a2) continue;
      peak = std::max(peak,
                      gain_at(std::acos(-s.a1 / (2 * std::sqrt(s.a2))) / (2 * pi) * Kemar::rate));
    }
    CHECK(db(peak / original_peak) < 6);
  }
  double mean = 0;
  for (const double error : errors) mean += error / errors.size();
  MESSAGE("mean error: ", mean, " dB over ", errors.size(), " responses");
  return mean;
}

}  // namespace

TEST_CASE("warped Prony of order 30 has a mean error near 1.1 dB") {
  const double mean = mean_error(dsp::Fit::prony, 30, 0.7364, 1);
  if (!slowed_down()) CHECK(mean == Near{1.1, 0.1});
}

TEST_CASE("the refined fit of order 16 has a mean error of at most 1.1 dB") {
  CHECK(mean_error(dsp::Fit::refined, 16, std::nullopt, 1) <= 1.1);
}

TEST_CASE("the other classic fits are stable and useful") {
  CHECK(mean_error(dsp::Fit::yule_walker, 16, std::nullopt, 10) < 3);
  CHECK(mean_error(dsp::Fit::balanced, 16, 0.7364, 10) < 3);
}
