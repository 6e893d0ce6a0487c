#include "car/dsp/carfac.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "car/dsp/car.hpp"

namespace earflow::dsp {
namespace {

using std::numbers::pi;

double carfac_erb_hz(double hz) { return (165.3 + hz) * 24.7 * 4.37 / 1000; }

double conductance(double x) {
  const double z = x + 0.175;
  return z * z * z / (z * z * z + z * z + 0.1);
}

CarfacDesign::Reservoir reservoir(double rest_k, double top_k, double out_seconds,
                                  double in_seconds, double rate) {
  const double resistance = in_seconds / (out_seconds * top_k);
  const double rest_current = 1 / (resistance + 1 / rest_k);
  const double span = 1 / (2 / top_k + resistance) - rest_current;
  return {static_cast<float>(1 / (in_seconds * rate)),
          static_cast<float>(1 / (top_k * out_seconds * rate)),
          static_cast<float>(1 - rest_current * resistance), static_cast<float>(1 / span),
          static_cast<float>(rest_current / span)};
}

std::array<CarfacDesign::Reservoir, 2> reservoirs_of(HairCell cell, double rate) {
  const double top_k = conductance(10);
  if (cell != HairCell::two_cap) return {reservoir(conductance(0), top_k, 0.0005, 0.01, rate)};
  const CarfacDesign::Reservoir first = reservoir(conductance(0), top_k, 0.0005, 0.0002, rate);
  const double resistance = 0.0002 / (0.0005 * top_k);
  return {first, reservoir(1 - first.rest_level, resistance / (resistance + 1 / top_k), 0.001, 0.01,
                           rate)};
}

CarfacDesign::AgcStage agc_stage(const CarfacParameters& parameters, int stage) {
  const double updates =
      parameters.agc_seconds * parameters.rate * std::pow(2, stage) / CarfacDesign::agc_frames;
  CarfacDesign::AgcStage result{
      .rate = static_cast<float>(-std::expm1(-1 / updates)),
      .mix = static_cast<float>(std::min(parameters.agc_mix / updates, 1.0))};
  const auto use = [&](double below, double near_below, double near_above, double above) {
    const std::array taps{below, near_below, 1 - below - near_below - near_above - above,
                          near_above, above};
    std::transform(taps.begin(), taps.end(), result.taps.begin(),
                   [](double tap) { return static_cast<float>(tap); });
    return taps[2];
  };
  for (result.passes = 1;; ++result.passes) {
    const double mu = 0.65 * std::pow(2, stage / 2.0) / (updates * result.passes);
    const double q = (1 + 1.65 * 1.65) * std::pow(2, stage) / (updates * result.passes) + mu * mu;
    if (result.passes == 1 && use(0, (q + mu) / 2, (q - mu) / 2, 0) >= 0.25) return result;
    const double after = (q / 5 + mu / 3) / 2;
    const double before = (q / 5 - mu / 3) / 2;
    if (use(after, after, before, before) >= 0.15) return result;
  }
}

}  // namespace

std::vector<double> carfac_poles(const CarfacParameters& parameters) {
  std::vector<double> poles;
  double hz = parameters.high_hz;
  while (hz > parameters.low_hz) {
    poles.push_back(hz);
    hz -= parameters.erb_step * carfac_erb_hz(hz);
  }
  std::reverse(poles.begin(), poles.end());
  return poles;
}

CarfacDesign::CarfacDesign(const CarfacParameters& parameters, std::span<const double> ohc_health)
    : count(ohc_health.size()),
      hair_cell(parameters.hair_cell),
      agc(parameters.agc),
      velocity_scale(static_cast<float>(parameters.velocity_scale)),
      velocity_offset(static_cast<float>(parameters.velocity_offset)),
      dc_rate(static_cast<float>(2 * pi * 20 / parameters.rate)),
      smoothing(static_cast<float>(-std::expm1(-1 / (80e-6 * parameters.rate)))),
      reservoirs(reservoirs_of(parameters.hair_cell, parameters.rate)),
      health(ohc_health.begin(), ohc_health.end()) {
  for (std::size_t stage = 0; stage < stages.size(); ++stage)
    stages[stage] = agc_stage(parameters, static_cast<int>(stage));

  std::vector<CarSection> undamped;
  for (const double hz : carfac_poles(parameters)) {
    const double theta = 2 * pi * hz / parameters.rate;
    const double u = theta * (1 - theta * theta / (2 * pi * pi));
    const double zeta = parameters.min_zeta + (carfac_erb_hz(hz) / hz - parameters.min_zeta) / 4;
    const double least = 1 - parameters.max_zeta * u;
    const double range = u * (parameters.max_zeta - zeta);
    const auto gain = [&](double a) { return CarSection{theta, least + a * range}.gain(); };
    const auto add = [](Aligned<float>& list, double value) {
      list.push_back(static_cast<float>(value));
    };
    add(cos, std::cos(theta));
    add(sin, std::sin(theta));
    add(r1, least);
    add(d, range);
    add(g0, gain(0));
    add(g1, 4 * gain(0.5) - 3 * gain(0) - gain(1));
    add(g2, 2 * (gain(0) + gain(1) - 2 * gain(0.5)));
    undamped.push_back({theta, least + std::max(range, 0.0)});
  }
  ring_frames = dsp::ring_frames(undamped);
  for (auto* list : {&cos, &sin, &r1, &d, &g1, &g2, &health}) list->resize(padded(count));
  g0.resize(padded(count), 1);
}

CarfacEar::CarfacEar(const CarfacDesign& design) : b(design.d) {
  const std::size_t size = padded(design.count);
  for (auto* list : {&w, &v, &last_v, &b_step, &g_step, &dc}) list->resize(size);
  for (std::size_t i = 0; i < size; ++i) g.push_back(design.g0[i] + design.g1[i] + design.g2[i]);
  y.resize(CarfacDesign::agc_frames * size);
  const CarfacDesign::Reservoir& last =
      design.reservoirs[design.hair_cell == HairCell::two_cap ? 1 : 0];
  for (std::size_t i = 0; i < 2; ++i) {
    levels[i].assign(size, design.reservoirs[i].rest_level);
    smoothed[i].assign(size, last.rest_output);
  }
  drives.fill(Aligned<float>(size));
  memories = drives;
  scratch.resize(size + 2 * most_lanes);
}

}  // namespace earflow::dsp
