#include "scores/dsp/ear/bands.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "dsp/scales.hpp"

namespace earflow::dsp {
namespace {

double widening_by(double outer_loss_db) {
  return 1 + outer_loss_db / 50 + 2 * std::pow(outer_loss_db / 50, 6);
}

double pole_radius(double centre_hz, double bandwidth) {
  const double hz = 1.019 * bandwidth * erb_hz(ErbFormula::glasberg_moore_1990, centre_hz);
  return std::exp(-2 * std::numbers::pi * hz / ear_rate);
}

}  // namespace

double EarBand::gain_db(double control_db) const {
  return -outer_loss_db -
         compression * (std::clamp(control_db, lower_knee_db, upper_knee_db) - lower_knee_db);
}

double EarBand::bandwidth(double control_db) const {
  constexpr double onset_db = 50;
  return std::lerp(narrowest, widest,
                   std::clamp((control_db - onset_db) / (upper_knee_db - onset_db), 0.0, 1.0));
}

PoleCascade EarBand::filter(double bandwidth) const {
  const double a = pole_radius(centre_hz, bandwidth);
  return {.pole = std::polar(a, 2 * std::numbers::pi * centre_hz / ear_rate),
          .gain = 2 * std::pow(1 - a, 4) / std::pow(1 + 2 * a, 2)};
}

std::size_t EarBand::delay_frames(double bandwidth) const {
  const double a = pole_radius(centre_hz, bandwidth);
  return static_cast<std::size_t>(std::round(4 * a / (1 - a) + 4 * a / (1 + 2 * a)));
}

std::vector<double> ear_centres_hz() { return spaced(Scale::erb, 80, 8000, ear_bands); }

Ear ear_with(const Points& loss_db) {
  constexpr double normal_knee_db = 30;
  constexpr double outer_share = 0.8;
  const std::vector<double> centres_hz = ear_centres_hz();
  Ear ear;
  for (std::size_t band = 0; band < ear_bands; ++band) {
    // `full_db` is the gain that a normal ear's compression takes away from knee to knee. The outer
    // hair cells cannot lose more than that, so the rest of a loss is the inner ones'.
    const double normal_ratio = std::lerp(1.25, 3.5, static_cast<double>(band) / (ear_bands - 1));
    const double full_db = (EarBand::upper_knee_db - normal_knee_db) * (1 - 1 / normal_ratio);
    const double loss = std::max(loss_db.over_frequency(centres_hz[band]), 0.0);
    const double outer_db = std::min(outer_share * loss, full_db);
    const double knee_db = normal_knee_db + outer_db;
    ear[band] = {.centre_hz = centres_hz[band],
                 .outer_loss_db = outer_db,
                 .inner_loss_db = loss - outer_db,
                 .lower_knee_db = knee_db,
                 .compression = (full_db - outer_db) / (EarBand::upper_knee_db - knee_db),
                 .narrowest = widening_by(outer_db),
                 .widest = widening_by(full_db)};
  }
  return ear;
}

}  // namespace earflow::dsp
