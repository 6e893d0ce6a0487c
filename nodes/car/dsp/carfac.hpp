// CARFAC, version 2: Lyon's cascade of asymmetric resonators with fast-acting compression (Lyon et
// al., 2024). docs/car.md has the equations, whose letters these are. Sections ascend in frequency.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "dsp/lanes.hpp"

namespace earflow::dsp {

enum class HairCell { two_cap, one_cap, half_wave };

struct CarfacParameters {
  double rate;
  HairCell hair_cell;
  bool agc;
  double high_hz;  ///< The first pole.
  double low_hz;   ///< Poles stay above this.
  double erb_step;
  double min_zeta;
  double max_zeta;
  double velocity_scale;
  double velocity_offset;
  double agc_seconds;  ///< Of the fastest stage.
  double agc_mix;      ///< How strongly the ears are coupled.
};

std::vector<double> carfac_poles(const CarfacParameters& parameters);

struct CarfacDesign {
  /// `ohc_health` has one value for each pole.
  CarfacDesign(const CarfacParameters& parameters, std::span<const double> ohc_health);

  /// A store that a conductance k drains: i = k L, and then L += refill (1 - L) - drain i.
  struct Reservoir {
    float refill = 0, drain = 0;
    float rest_level = 0;
    float scale = 0;  ///< 1 / S
    float rest_output = 0;
  };

  struct AgcStage {
    float rate = 0;               ///< How far the memory moves towards its drive.
    std::array<float, 5> taps{};  ///< From two sections below to two above.
    int passes = 0;
    float mix = 0;
  };
  static constexpr std::size_t agc_frames = 8;  ///< Between updates of the fastest stage.

  std::size_t count;
  HairCell hair_cell;
  bool agc;
  float velocity_scale, velocity_offset;
  float dc_rate;    ///< Of the high-pass on `bm`.
  float smoothing;  ///< Of the hair cell's low-pass.
  std::array<Reservoir, 2> reservoirs;
  std::array<AgcStage, 4> stages;
  std::uint64_t ring_frames = 0;
  /// Padded with sections that pass their input on. G(a) = g0 + g1 a + g2 a^2.
  Aligned<float> cos, sin, r1, d, g0, g1, g2, health;
};

/// One ear's running state.
struct CarfacEar {
  explicit CarfacEar(const CarfacDesign& design);

  Aligned<float> w, v, last_v;
  Aligned<float> b, b_step, g, g_step;  ///< As of the last update of the gain control.
  Aligned<float> y;                     ///< From the resonators to the hair cells.
  Aligned<float> dc;
  std::array<Aligned<float>, 2> levels, smoothed;
  std::array<Aligned<float>, 4> drives, memories;
  Aligned<float> scratch;
};

/// Where one ear's samples are. The outputs are frames by sections.
struct CarfacSignals {
  const float* input;
  float* nap;
  float* bm;
};

/// `position` is how many frames have gone before.
void run_carfac(const CarfacDesign& design, std::span<CarfacEar> ears,
                std::span<const CarfacSignals> signals, std::uint64_t position, std::size_t frames);

}  // namespace earflow::dsp
