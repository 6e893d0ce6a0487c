// CARFAC's automatic gain control. Included once for each instruction set.
#if defined(EARFLOW_DSP_GAIN_CONTROL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef EARFLOW_DSP_GAIN_CONTROL_INL
#undef EARFLOW_DSP_GAIN_CONTROL_INL
#else
#define EARFLOW_DSP_GAIN_CONTROL_INL
#endif

#include "car/dsp/carfac.hpp"
#include "car/dsp/ripple-inl.hpp"
#include "dsp/shuffles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// One pass of the smoothing across sections, from `vector_at(section)` into `to`. The neighbours
/// are shifted into place in registers: loading them again would wait for the stores to finish.
template <class Source>
HWY_INLINE void spread(const CarfacDesign::AgcStage& stage, std::size_t count, Source vector_at,
                       float* to) {
  constexpr std::size_t reach = CarfacDesign::AgcStage::reach;
  constexpr std::size_t ahead = (reach + width - 1) / width;  // In vectors.
  const std::size_t stride = padded(count);
  const float* taps = stage.taps.data();
  const bool is_wide = stage.is_wide;

  Floats window[2 * ahead + 2];
  each<2 * ahead + 2>([&](std::size_t k) HWY_ATTR {
    window[k] = k > ahead && k <= 2 * ahead ? vector_at((k - ahead - 1) * width) : splat(0.0F);
  });
  for (std::size_t i = 0; i < count; i += width) {
    for (std::size_t k = 0; k < 2 * ahead; ++k) window[k] = window[k + 1];
    window[2 * ahead] = i + ahead * width < count ? vector_at(i + ahead * width) : splat(0.0F);
    const auto tap = [&]<std::size_t Index>(hwy::SizeTag<Index>) HWY_ATTR {
      constexpr std::size_t start = ahead * width - reach + Index;
      return hn::Mul(load(taps + Index * stride + i),
                     slide<start % width>(window[start / width], window[start / width + 1]));
    };
    Floats sum =
        hn::Add(hn::Add(tap(hwy::SizeTag<2>()), tap(hwy::SizeTag<1>())), tap(hwy::SizeTag<3>()));
    if (is_wide) sum = hn::Add(hn::Add(sum, tap(hwy::SizeTag<0>())), tap(hwy::SizeTag<4>()));
    store(sum, to + i);
  }
}

/// Updates the stages below `due`, the slower ones first. Each drive is a sum of `nap`.
HWY_INLINE void update_memories(const CarfacDesign& design, CarfacEar& ear, std::size_t due) {
  const std::size_t count = design.count;
  for (std::size_t s = 0; s < due && s + 1 < ear.drives.size(); ++s) {
    const float* faster = ear.drives[s].data();
    float* slower = ear.drives[s + 1].data();
    for (std::size_t i = 0; i < count; i += width)
      store(hn::Add(load(slower + i), load(faster + i)), slower + i);
  }
  for (std::size_t s = due; s-- > 0;) {
    const CarfacDesign::AgcStage& stage = design.stages[s];
    const bool has_slower = s + 1 < ear.memories.size();
    const Floats keep = splat(1 - stage.rate), from_drive = splat(stage.from_drive);
    const Floats from_slower = splat(has_slower ? 2 * stage.rate : 0.0F);
    float *drive = ear.drives[s].data(), *memory = ear.memories[s].data();
    const float* slower = has_slower ? ear.memories[s + 1].data() : memory;
    const auto moved = [&](std::size_t i) HWY_ATTR {
      const Floats own = hn::MulAdd(from_drive, load(drive + i), hn::Mul(keep, load(memory + i)));
      store(splat(0.0F), drive + i);
      return hn::MulAdd(from_slower, load(slower + i), own);
    };
    spread(stage, count, moved, memory);
    for (int pass = 1; pass < stage.passes; ++pass)
      spread(
          stage, count, [&](std::size_t i) HWY_ATTR { return load(memory + i); }, memory);
  }
}

HWY_INLINE void couple_ears(const CarfacDesign& design, std::span<CarfacEar> ears,
                            std::size_t stage) {
  for (std::size_t i = 0; i < design.count; i += width) {
    Floats sum = splat(0.0F);
    for (const CarfacEar& ear : ears) sum = hn::Add(sum, load(&ear.memories[stage][i]));
    const Floats mean = hn::Mul(sum, splat(1 / static_cast<float>(ears.size())));
    for (CarfacEar& ear : ears) {
      const Floats memory = load(&ear.memories[stage][i]);
      store(hn::MulAdd(splat(design.stages[stage].mix), hn::Sub(mean, memory), memory),
            &ear.memories[stage][i]);
    }
  }
}

/// Gives a group of resonators new goals for B and g, from the fastest stage's memory.
template <std::size_t Count>
HWY_FLATTEN void close_loop(const CarfacDesign& design, CarfacEar& ear, std::size_t first) {
  const float *memories = &ear.memories[0][first], *health = &design.health[first];
  const float *d = &design.d[first], *g0 = &design.g0[first], *g1 = &design.g1[first],
              *g2 = &design.g2[first];
  float *b = &ear.b[first], *b_change = &ear.b_change[first];
  float *g = &ear.g[first], *g_change = &ear.g_change[first];

  Floats memory[Count];
  each<Count>([&](std::size_t k) HWY_ATTR { memory[k] = load(memories + k * width); });
  deal(memory);
  each<Count>([&](std::size_t k) HWY_ATTR {
    const std::size_t i = k * width;
    const Floats a = hn::NegMulAdd(load(health + i), memory[k], load(health + i));
    const Floats new_b = hn::Mul(a, load(d + i));
    const Floats new_g = hn::MulAdd(hn::MulAdd(load(g2 + i), a, load(g1 + i)), a, load(g0 + i));
    store(hn::Sub(new_b, load(b + i)), b_change + i);
    store(hn::Sub(new_g, load(g + i)), g_change + i);
    store(new_b, b + i);
    store(new_g, g + i);
  });
}

/// The `update`th step of the gain control, from 1. Each stage acts half as often as the one
/// before.
HWY_INLINE void control_gain(const CarfacDesign& design, std::span<CarfacEar> ears,
                             std::uint64_t update) {
  const std::size_t due =
      std::min(design.stages.size(), static_cast<std::size_t>(std::countr_zero(update)) + 1);
  for (CarfacEar& ear : ears) update_memories(design, ear, due);
  for (std::size_t stage = 1; stage < due && ears.size() > 1; ++stage)
    couple_ears(design, ears, stage);
  for (CarfacEar& ear : ears) {
    in_groups(design.count,
              [&](auto vectors, std::size_t first) { close_loop<vectors>(design, ear, first); });
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
