#include "scores/dsp/ear/cochlea.hpp"

#include <cmath>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scores/dsp/ear/cochlea.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/pole_cascade-inl.hpp"
#include "dsp/shuffles-inl.hpp"
#include "dsp/vector_math-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// Each stage does so many frames in turn. Three tiles fit in the first cache.
constexpr std::size_t tile_length = 128;
using Tile = Vector<float>[tile_length];

/// Fills `wave` with the filters' output and `power` with its squared envelope.
///
/// The filter is (1 + 2 p / z)^2 / q^4, where q = 1 - p / z. That is 9 / q^4 - 12 / q^3 + 4 / q^2,
/// so its zeros are a weighted sum of the last three stages.
HWY_NOINLINE void filter_tile(PoleLanes<float>& bank, std::size_t band,
                              std::span<const float> sound, Tile& wave, Tile& power) {
  const Vector<float> im_from_y = load(&bank.im_from_y[band]);
  const Vector<float> im_from_v = load(&bank.im_from_v[band]);
  // A frame passes one stage a step, the last stage first, and these sums go along with it.
  Vector<float> second_y = splat(0.0F), second_v = second_y, third_y = second_y, third_v = second_y;
  const auto take = [&](std::size_t stage, std::size_t frame, Vector<float> y,
                        Vector<float> v) HWY_ATTR {
    if (stage == 1) {
      second_y = y;
      second_v = v;
    } else if (stage == 2) {
      third_y = hn::MulAdd(splat(-3.0F), y, second_y);
      third_v = hn::MulAdd(splat(-3.0F), v, second_v);
    } else if (stage == 3) {
      const Vector<float> re = hn::MulAdd(splat(2.25F), y, third_y);
      const Vector<float> im =
          hn::MulAdd(im_from_y, re, hn::Mul(im_from_v, hn::MulAdd(splat(2.25F), v, third_v)));
      wave[frame] = re;
      power[frame] = hn::MulAdd(re, re, hn::Mul(im, im));
    }
  };
  Cascade<float, 4>(bank, {band, band})
      .run(
          sound.size(), [sound](std::size_t frame) HWY_ATTR { return splat(sound[frame]); }, take);
}

/// Joins a tile's frames by `join`, in four parts so that none waits for its own last result.
template <class Join>
HWY_INLINE Vector<float> over_frames(const Tile& tile, std::size_t frames, Join join) {
  Vector<float> parts[4] = {splat(0.0F), splat(0.0F), splat(0.0F), splat(0.0F)};
  std::size_t frame = 0;
  for (; frame + 4 <= frames; frame += 4)
    each<4>([&](std::size_t i) HWY_ATTR { parts[i] = join(parts[i], tile[frame + i]); });
  for (; frame < frames; ++frame) parts[0] = join(parts[0], tile[frame]);
  return join(join(parts[0], parts[1]), join(parts[2], parts[3]));
}

void add_energy(const Tile& power, std::size_t frames, double* energy) {
  std::array<float, lanes<float>> sums;
  store(over_frames(power, frames, [](auto a, auto b) HWY_ATTR { return hn::Add(a, b); }),
        sums.data());
  for (std::size_t i = 0; i < lanes<float>; ++i) energy[i] += sums[i];
}

/// Turns the control's power into the gain.
HWY_NOINLINE void compress_tile(const Cochlea& cochlea, std::size_t band, std::size_t frames,
                                Tile& tile) {
  const Vector<float> knee = load(&cochlea.lower_knee[band]);
  const Vector<float> range = hn::Sub(splat(cochlea.upper_knee), knee);
  const Vector<float> at_knee = load(&cochlea.gain_at_knee[band]);
  const Vector<float> slope = load(&cochlea.gain_slope[band]);
  const auto log_gain = [&](Vector<float> power) HWY_ATTR {
    const Vector<float> above = hn::Sub(binary_log(power), knee);
    return hn::MulAdd(slope, hn::Min(hn::Max(above, splat(0.0F)), range), at_knee);
  };
  // In a pause, and for much of the time in an impaired ear, no band is compressed.
  const Vector<float> highest =
      over_frames(tile, frames, [](auto a, auto b) HWY_ATTR { return hn::Max(a, b); });
  if (hn::AllTrue(Tag<float>(), hn::Eq(log_gain(highest), at_knee))) {
    const Vector<float> gain = binary_exp(at_knee);
    for (std::size_t frame = 0; frame < frames; ++frame) tile[frame] = gain;
    return;
  }
  // In one loop, the processor could not look far enough ahead to overlap the frames.
  for (std::size_t frame = 0; frame < frames; ++frame) tile[frame] = log_gain(tile[frame]);
  for (std::size_t frame = 0; frame < frames; ++frame) tile[frame] = binary_exp(tile[frame]);
}

/// By a first-order Butterworth low-pass at 800 Hz.
void smooth_gain(float* held, std::size_t frames, Tile& gain) {
  const double k = std::tan(std::numbers::pi * 800 / ear_rate);
  const Vector<float> direct = all<Vector<float>>(k / (1 + k));
  const Vector<float> feed = all<Vector<float>>(2 * k / ((1 + k) * (1 + k)));
  const Vector<float> pole = all<Vector<float>>((1 - k) / (1 + k));
  Vector<float> state = load(held);
  for (std::size_t frame = 0; frame < frames; ++frame) {
    const Vector<float> x = gain[frame];
    gain[frame] = hn::MulAdd(direct, x, state);
    state = hn::MulAdd(pole, state, hn::Mul(feed, x));
  }
  store(state, held);
}

/// Writes each lane of `value(frame)` to a row of its own.
template <class Value>
HWY_INLINE void write_rows(Value value, std::size_t frames, float* const* rows, std::size_t start) {
  for (std::size_t first = 0; first < frames; first += lanes<float>) {
    Vector<float> block[lanes<float>];
    for (std::size_t i = 0; i < lanes<float>; ++i) block[i] = value(first + i);
    transpose<float>(block);
    for (std::size_t i = 0; i < lanes<float>; ++i) store(block[i], rows[i] + start + first);
  }
}

HWY_INLINE std::span<const float> tile_at(std::span<const float> sound, std::size_t start) {
  return sound.subspan(start, std::min(tile_length, sound.size() - start));
}

void add_energies(PoleLanes<float>& bank, std::span<const float> sound, ByBand<double>& energy) {
  Tile wave, power;
  for (std::size_t band = 0; band < group_bands; band += lanes<float>) {
    for (std::size_t start = 0; start < sound.size(); start += tile_length) {
      const std::span<const float> tile = tile_at(sound, start);
      filter_tile(bank, band, tile, wave, power);
      add_energy(power, tile.size(), &energy[band]);
    }
  }
}

void run_cochlea(Cochlea& cochlea, std::span<const float> sound, const ByBand<float*>& envelope,
                 const ByBand<float*>& vibration) {
  Tile gain{}, wave{}, power{};
  for (std::size_t band = 0; band < group_bands; band += lanes<float>) {
    for (std::size_t start = 0; start < sound.size(); start += tile_length) {
      const std::span<const float> tile = tile_at(sound, start);
      filter_tile(cochlea.control, band, tile, wave, gain);
      compress_tile(cochlea, band, tile.size(), gain);
      smooth_gain(&cochlea.gain_state[band], tile.size(), gain);
      filter_tile(cochlea.filters, band, tile, wave, power);
      add_energy(power, tile.size(), &cochlea.energy[band]);
      write_rows([&](std::size_t i) HWY_ATTR { return hn::Mul(gain[i], hn::Sqrt(power[i])); },
                 tile.size(), &envelope[band], start);
      if (vibration[0] == nullptr) continue;
      write_rows([&](std::size_t i) HWY_ATTR { return hn::Mul(gain[i], wave[i]); }, tile.size(),
                 &vibration[band], start);
    }
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(add_energies);
HWY_EXPORT(run_cochlea);

namespace {

/// `bandwidth(i)` is that of band i.
template <class Bandwidth>
PoleLanes<float> bank_of(BandGroup bands, Bandwidth bandwidth) {
  ByBand<PoleCascade> cascades;
  for (std::size_t i = 0; i < group_bands; ++i) {
    cascades[i] = bands[i].filter(bandwidth(i));
    cascades[i].gain *= 4;  // The kernel's weights are a quarter of the true ones.
  }
  return {cascades, 4, Part::magnitude};
}

PoleLanes<float> control_bank(BandGroup bands) {
  return bank_of(bands, [&](std::size_t i) { return bands[i].widest; });
}

ByBand<double> control_levels_db(BandGroup bands, std::span<const float> sound,
                                 double calibration_db) {
  PoleLanes<float> bank = control_bank(bands);
  ByBand<double> levels{};
  HWY_DYNAMIC_DISPATCH(add_energies)(bank, sound, levels);
  for (double& level : levels)
    level = calibration_db + 10 * std::log10(level / static_cast<double>(sound.size()));
  return levels;
}

}  // namespace

Cochlea::Cochlea(BandGroup bands, std::span<const float> sound, double calibration_db)
    : control(control_bank(bands)),
      control_db(control_levels_db(bands, sound, calibration_db)),
      filters(bank_of(bands, [&](std::size_t i) { return bands[i].bandwidth(control_db[i]); })) {
  const double db_per_doubling = 10 * std::log10(2.0);  // Of a power.
  upper_knee = static_cast<float>((EarBand::upper_knee_db - calibration_db) / db_per_doubling);
  for (std::size_t i = 0; i < group_bands; ++i) {
    lower_knee[i] = static_cast<float>((bands[i].lower_knee_db - calibration_db) / db_per_doubling);
    gain_at_knee[i] = static_cast<float>(-bands[i].outer_loss_db / db_per_doubling / 2);
    gain_slope[i] = static_cast<float>(-bands[i].compression / 2);
  }
}

void Cochlea::run(std::span<const float> sound, const ByBand<float*>& envelope,
                  const ByBand<float*>& vibration) {
  HWY_DYNAMIC_DISPATCH(run_cochlea)(*this, sound, envelope, vibration);
}

}  // namespace earflow::dsp
#endif
