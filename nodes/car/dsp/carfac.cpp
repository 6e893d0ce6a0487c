#include "car/dsp/carfac.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace earflow::dsp {
namespace {

using std::numbers::pi;

double carfac_erb_hz(double hz) { return (165.3 + hz) * 24.7 * 4.37 / 1000; }

double conductance(double x) {
  const double z = x + 0.175;
  return z * z * z / (z * z * z + z * z + 0.1);
}

/// A store that a conductance k drains: i = k L, and then L += refill (1 - L) - drain i.
struct Reservoir {
  Reservoir(double rest_k, double top_k, double out_seconds, double in_seconds, double rate)
      : refill(1 / (in_seconds * rate)), drain(1 / (top_k * out_seconds * rate)) {
    const double resistance = drain / refill;
    rest_current = 1 / (resistance + 1 / rest_k);
    rest_level = 1 - rest_current * resistance;
    top_lack = resistance / (resistance + 1 / top_k);
    span = 1 / (2 / top_k + resistance) - rest_current;
  }

  double refill, drain;
  double rest_current, rest_level;
  double top_lack;  ///< 1 - L, where k stays at its top.
  double span;      ///< The current above rest that is an output of 1.
};

/// Scales the reservoirs' levels so that constant factors of the model are already in them. That
/// spares the kernel three operations for each sample.
void design_hair_cells(CarfacDesign& design, double rate) {
  const double rest_k = conductance(0), top_k = conductance(10);
  Reservoir last(rest_k, top_k, 0.0005, 0.01, rate);
  double k_unit = 1;
  if (design.hair_cell == HairCell::two_cap) {
    const Reservoir first(rest_k, top_k, 0.0005, 0.0002, rate);
    last = Reservoir(1 - first.rest_level, first.top_lack, 0.001, 0.01, rate);
    k_unit = first.drain;
    design.receptor = {.keep = static_cast<float>(1 - first.refill),
                       .drain = static_cast<float>(first.drain),
                       .rest_lack = static_cast<float>((1 - first.rest_level) / k_unit)};
  }
  const double current_scale = design.smoothing / last.span, level_scale = current_scale * k_unit;
  design.synapse = {
      .keep = static_cast<float>(1 - last.refill),
      .refill = static_cast<float>(level_scale * (last.refill - last.drain * last.rest_current)),
      .drain = static_cast<float>(last.drain * k_unit),
      .rest_current = static_cast<float>(current_scale * last.rest_current),
      .rest_level = static_cast<float>(level_scale * last.rest_level)};
}

/// Gives each section its own taps. One that would reach past an end is folded back, as the model
/// has it: at the bottom it is mirrored, and at the top it takes from its own section.
Aligned<float> taps_of_sections(const std::array<double, 5>& taps, std::size_t count) {
  constexpr std::size_t reach = CarfacDesign::AgcStage::reach;
  Aligned<float> rows(taps.size() * padded(count));
  for (std::size_t section = 0; section < count; ++section) {
    for (std::size_t tap = 0; tap < taps.size(); ++tap) {
      std::size_t from = section + tap < reach ? reach - 1 - section - tap : section + tap - reach;
      if (from >= count) from = section;
      rows[(from + reach - section) * padded(count) + section] += static_cast<float>(taps[tap]);
    }
  }
  return rows;
}

CarfacDesign::AgcStage agc_stage(const CarfacParameters& parameters, int stage, std::size_t count) {
  const double frames = CarfacDesign::agc_frames * std::pow(2, stage);
  const double updates = parameters.agc_seconds * parameters.rate * std::pow(4, stage) / frames;
  const double rate = -std::expm1(-1 / updates);
  for (int passes = 1;; ++passes) {
    // The taps have the mean mu and the second moment q. Five are used where three would leave
    // too little in the middle, and more passes where five would.
    const double mu = 0.65 * std::pow(2, stage / 2.0) / (updates * passes);
    const double q = (1 + 1.65 * 1.65) * std::pow(2, stage) / (updates * passes) + mu * mu;
    const bool is_wide = passes > 1 || 1 - q < 0.25;
    const double below = is_wide ? (q / 5 + mu / 3) / 2 : (q + mu) / 2;
    const double above = is_wide ? (q / 5 - mu / 3) / 2 : (q - mu) / 2;
    const double outer = is_wide ? 1 : 0, middle = 1 - (1 + outer) * (below + above);
    if (middle < 0.15) continue;
    return {.rate = static_cast<float>(rate),
            .from_drive = static_cast<float>(rate / (15 * frames)),
            .taps = taps_of_sections({outer * below, below, middle, above, outer * above}, count),
            .is_wide = is_wide,
            .passes = passes,
            .mix = static_cast<float>(std::min(parameters.agc_mix / updates, 1.0))};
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
      velocity_offset(static_cast<float>(parameters.velocity_offset)),
      dc_rate(static_cast<float>(2 * pi * 20 / parameters.rate)),
      smoothing(static_cast<float>(-std::expm1(-1 / (80e-6 * parameters.rate)))),
      health(ohc_health.begin(), ohc_health.end()) {
  design_hair_cells(*this, parameters.rate);
  for (std::size_t stage = 0; stage < stages.size(); ++stage)
    stages[stage] = agc_stage(parameters, static_cast<int>(stage), count);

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
    add(h_squared, std::pow(std::sin(theta), 2));
    add(stiffness, 1 / std::pow(std::cos(theta / 2), 2));
    add(velocity_scale, parameters.velocity_scale / std::sin(theta));
    add(r1, least);
    add(d, range);
    add(g0, gain(0));
    add(g1, 4 * gain(0.5) - 3 * gain(0) - gain(1));
    add(g2, 2 * (gain(0) + gain(1) - 2 * gain(0.5)));
    in_quiet.push_back({theta, least + std::max(range, 0.0)});
  }

  const std::vector<std::size_t> order = dealt_order(count);
  for (auto* list : {&h_squared, &stiffness, &velocity_scale, &r1, &d, &g0, &g1, &g2, &health}) {
    Aligned<float> dealt(padded(count), list == &g0 ? 1 : 0);
    for (std::size_t place = 0; place < order.size(); ++place) {
      if (order[place] < count) dealt[place] = (*list)[order[place]];
    }
    *list = std::move(dealt);
  }
}

CarfacEar::CarfacEar(const CarfacDesign& design) : b(design.d) {
  const std::size_t size = padded(design.count);
  for (auto* list : {&e, &u, &velocity, &b_change, &g_change, &dc, &smoothed, &nap})
    list->resize(size);
  for (std::size_t i = 0; i < size; ++i) g.push_back(design.g0[i] + design.g1[i] + design.g2[i]);
  y.resize(CarfacDesign::agc_frames * size);
  receptor.assign(size, design.receptor.rest_lack);
  synapse.assign(size, design.synapse.rest_level);
  drives.fill(Aligned<float>(size));
  memories = drives;
}

}  // namespace earflow::dsp
