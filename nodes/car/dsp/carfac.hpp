// CARFAC, version 2: Lyon's cascade of asymmetric resonators with fast-acting compression (Lyon et
// al., 2024). docs/car.md has the equations, whose letters these are. Sections ascend in frequency.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "car/dsp/car.hpp"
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

/// Which section each place of the resonators' arrays holds. resonators-inl.hpp says why.
std::vector<std::size_t> dealt_order(std::size_t count);

struct CarfacDesign {
  /// `ohc_health` has one value for each pole.
  CarfacDesign(const CarfacParameters& parameters, std::span<const double> ohc_health);

  /// The first reservoir of `two_cap`, kept as what it lacks. With the conductance k:
  /// lack <- (keep - drain k) lack + k.
  struct Receptor {
    float keep = 0, drain = 0, rest_lack = 0;
  };

  /// The reservoir whose current, less that at rest, is smoothed into `nap`. With the conductance
  /// or the receptor's lack as k: i = k level - rest_current, level <- keep level + refill - drain
  /// i.
  struct Synapse {
    float keep = 0, refill = 0, drain = 0, rest_current = 0, rest_level = 0;
  };

  struct AgcStage {
    static constexpr std::size_t reach = 2;  ///< Sections on each side that a pass takes from.

    float rate = 0;        ///< How far the memory moves towards its drive.
    float from_drive = 0;  ///< What it takes from the sum of `nap`.
    Aligned<float> taps;   ///< A padded row for each distance, from `reach` below to `reach` above.
    bool is_wide = false;  ///< Whether the outer rows are used.
    int passes = 0;
    float mix = 0;
  };
  static constexpr std::size_t agc_frames = 8;  ///< Between updates of the fastest stage.

  std::size_t count;
  HairCell hair_cell;
  bool agc;
  float velocity_offset;
  float dc_rate;    ///< Of the high-pass on `bm`.
  float smoothing;  ///< Of the hair cell's low-pass.
  Receptor receptor;
  Synapse synapse;
  std::array<AgcStage, 4> stages;
  std::vector<CarSection> in_quiet;  ///< The linear cascade that a healthy ear is for faint sound.
  /// In dealt order, and padded with sections that pass their input on. G(a) = g0 + g1 a + g2 a^2.
  Aligned<float> h_squared, stiffness, velocity_scale, r1, d, g0, g1, g2, health;
};

/// One ear's running state.
struct CarfacEar {
  explicit CarfacEar(const CarfacDesign& design);

  // The resonators', in dealt order.
  Aligned<float> e, u, velocity;
  Aligned<float> b, g;                ///< Their goals at the next update of the gain control.
  Aligned<float> b_change, g_change;  ///< From the goals before.
  Aligned<float> y;                   ///< Some frames on their way through the hair cells.
  // The hair cells' and the gain control's, in ascending order.
  Aligned<float> dc, receptor, synapse, smoothed, nap;
  std::array<Aligned<float>, 4> drives, memories;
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
