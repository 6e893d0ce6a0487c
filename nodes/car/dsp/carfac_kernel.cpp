#include "car/dsp/carfac.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "car/dsp/carfac_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "car/dsp/ripple-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

using Floats = Vector<float>;
constexpr std::size_t width = lanes<float>;

/// Takes `signal` through `Count` vectors of sections from `first` up, and leaves their outputs in
/// `ear.y`. Vector stores may alias anything, so addresses are taken once, here and below.
template <std::size_t Count>
HWY_FLATTEN void run_resonators(const CarfacDesign& design, CarfacEar& ear, std::size_t first,
                                std::size_t since_update, std::span<float> signal) {
  const Ripple ripple;
  const std::size_t stride = whole_vectors<float>(design.count);
  const Floats scale = splat(design.velocity_scale), offset = splat(design.velocity_offset),
               one = splat(1.0F);
  const float *cos = &design.cos[first], *sin = &design.sin[first], *r1 = &design.r1[first];
  const float *bs = &ear.b[first], *b_step = &ear.b_step[first];
  const float *gs = &ear.g[first], *g_step = &ear.g_step[first];
  float *ws = &ear.w[first], *vs = &ear.v[first], *last_vs = &ear.last_v[first], *y = &ear.y[first];

  Floats w[Count], v[Count], last_v[Count];
  each<Count>([&](std::size_t k) HWY_ATTR {
    w[k] = load(ws + k * width);
    v[k] = load(vs + k * width);
    last_v[k] = load(last_vs + k * width);
  });
  for (float& sample : signal) {
    const Floats steps = splat(static_cast<float>(static_cast<int>(++since_update)));
    Floats gain[Count], own[Count];
    each<Count>([&](std::size_t k) HWY_ATTR {
      const std::size_t i = k * width;
      const Floats b = hn::MulAdd(steps, load(b_step + i), load(bs + i));
      const Floats push = hn::MulAdd(hn::Sub(v[k], last_v[k]), scale, offset);
      own[k] = hn::Div(b, hn::MulAdd(push, push, one));
      last_v[k] = v[k];
    });
    each<Count>([&](std::size_t k) HWY_ATTR {
      const std::size_t i = k * width;
      const Floats r = hn::Add(load(r1 + i), own[k]);
      v[k] = hn::Mul(r, hn::MulAdd(load(sin + i), w[k], hn::Mul(load(cos + i), last_v[k])));
      w[k] = hn::Mul(r, hn::MulSub(load(cos + i), w[k], hn::Mul(load(sin + i), last_v[k])));
      gain[k] = hn::MulAdd(steps, load(g_step + i), load(gs + i));
      own[k] = hn::Mul(hn::Mul(gain[k], load(sin + i)), v[k]);
    });
    ripple.gather(gain, own);
    Floats entering = splat(sample);
    each<Count>([&](std::size_t k) HWY_ATTR {
      const Floats outputs = hn::MulAdd(gain[k], entering, own[k]);
      w[k] = hn::Add(w[k], ripple.inputs(outputs, entering));
      store(outputs, y + k * width);
      entering = splat(hn::GetLane(outputs));
    });
    sample = hn::GetLane(entering);
    y += stride;
  }
  each<Count>([&](std::size_t k) HWY_ATTR {
    store(w[k], ws + k * width);
    store(v[k], vs + k * width);
    store(last_v[k], last_vs + k * width);
  });
}

/// Returns the current.
HWY_INLINE Floats drain(const CarfacDesign::Reservoir& reservoir, Floats conductance,
                        Floats& level) {
  const Floats current = hn::Mul(conductance, level);
  level =
      hn::MulAdd(hn::NegMulAdd(splat(reservoir.drain), conductance, splat(1 - reservoir.refill)),
                 level, splat(reservoir.refill));
  return current;
}

/// From `ear.y` to the outputs. `room` is how many samples those have left.
template <HairCell Cell>
void run_hair_cells(const CarfacDesign& design, CarfacEar& ear, std::size_t frames, float* nap_out,
                    float* bm_out, std::size_t room) {
  const std::size_t count = design.count;
  const std::size_t end = whole_vectors<float>(count);
  const auto [first, second] = design.reservoirs;
  const CarfacDesign::Reservoir last = Cell == HairCell::two_cap ? second : first;
  const Floats dc_rate = splat(design.dc_rate), smoothing = splat(design.smoothing),
               one = splat(1.0F), zero = splat(0.0F);
  const Floats keep = splat(1 - design.smoothing),
               scaled_smoothing = splat(design.smoothing * last.scale);
  const float* y = ear.y.data();

  for (std::size_t i = end; i > 0;) {
    i -= width;
    Floats dc = load(&ear.dc[i]), drive = load(&ear.drives[0][i]);
    Floats level = load(&ear.levels[0][i]), second_level = load(&ear.levels[1][i]);
    Floats once = load(&ear.smoothed[0][i]), twice = load(&ear.smoothed[1][i]);
    // What the membrane opens, and then what flows through it. The processor overlaps two short
    // chains of operations better than one long one.
    std::array<float, CarfacDesign::agc_frames * width> opened;
    for (std::size_t frame = 0; frame < frames; ++frame) {
      const Floats bm = hn::Sub(load(y + frame * end + i), dc);
      dc = hn::MulAdd(dc_rate, bm, dc);
      store_spilling(bm, bm_out + frame * count + i, bm_out + room);
      // The bound keeps z^3 finite. The conductance has long reached 1 there.
      const Floats z = hn::Min(hn::Max(hn::Add(bm, splat(0.175F)), zero), splat(1e9F));
      const Floats square = hn::Mul(z, z);
      store(Cell == HairCell::half_wave
                ? hn::Min(hn::Max(bm, zero), splat(2.0F))
                : hn::Div(hn::Mul(square, z), hn::MulAdd(square, hn::Add(z, one), splat(0.1F))),
            &opened[frame * width]);
    }
    for (std::size_t frame = 0; frame < frames; ++frame) {
      Floats nap = load(&opened[frame * width]);
      if (Cell != HairCell::half_wave) {
        Floats current = drain(first, nap, level);
        if (Cell == HairCell::two_cap) current = drain(second, hn::Sub(one, level), second_level);
        once = hn::MulAdd(keep, once, hn::Mul(scaled_smoothing, current));
        if (Cell == HairCell::one_cap) twice = hn::MulAdd(keep, twice, hn::Mul(smoothing, once));
        nap = hn::Sub(Cell == HairCell::one_cap ? twice : once, splat(last.rest_output));
      }
      drive = hn::Add(drive, nap);
      store_spilling(nap, nap_out + frame * count + i, nap_out + room);
    }
    store(dc, &ear.dc[i]);
    store(design.agc ? drive : zero, &ear.drives[0][i]);
    store(level, &ear.levels[0][i]);
    store(second_level, &ear.levels[1][i]);
    store(once, &ear.smoothed[0][i]);
    store(twice, &ear.smoothed[1][i]);
  }
}

/// One pass of the smoothing across sections, from `from`, which has two spare places on each side.
HWY_INLINE void spread(const std::array<float, 5>& taps, std::size_t count, float* from,
                       float* to) {
  const Floats t0 = splat(taps[0]), t1 = splat(taps[1]), t2 = splat(taps[2]), t3 = splat(taps[3]),
               t4 = splat(taps[4]);
  from[-1] = from[0];
  from[-2] = from[1];
  from[count] = from[count + 1] = from[count - 1];
  for (std::size_t i = 0; i < count; i += width) {
    const float* at = from + i;
    const Floats below = hn::MulAdd(t0, load(at - 2), hn::Mul(t1, load(at - 1)));
    const Floats above = hn::MulAdd(t4, load(at + 2), hn::Mul(t3, load(at + 1)));
    store(hn::Add(hn::MulAdd(t2, load(at), below), above), to + i);
  }
  // The second highest section's far tap is on itself.
  if (taps[4] != 0) to[count - 2] += taps[4] * (from[count - 2] - from[count - 1]);
}

/// Updates the stages below `due`, the slower ones first. Each drive is a sum of `nap`.
void update_memories(const CarfacDesign& design, CarfacEar& ear, std::size_t due) {
  const std::size_t count = design.count;
  for (std::size_t s = 0; s < due && s + 1 < ear.drives.size(); ++s) {
    const float* faster = ear.drives[s].data();
    float* slower = ear.drives[s + 1].data();
    for (std::size_t i = 0; i < count; i += width)
      store(hn::Add(load(slower + i), load(faster + i)), slower + i);
  }
  float* moved = &ear.scratch[most_lanes];
  for (std::size_t s = due; s-- > 0;) {
    const CarfacDesign::AgcStage stage = design.stages[s];
    const bool has_slower = s + 1 < ear.memories.size();
    const Floats to_mean = splat(1 / (15 * static_cast<float>(CarfacDesign::agc_frames << s)));
    float *drive = ear.drives[s].data(), *memory = ear.memories[s].data();
    const float* slower = has_slower ? ear.memories[s + 1].data() : memory;
    for (std::size_t i = 0; i < count; i += width) {
      const Floats pull = hn::MulAdd(
          to_mean, load(drive + i),
          hn::MulSub(splat(has_slower ? 2.0F : 0.0F), load(slower + i), load(memory + i)));
      store(hn::MulAdd(splat(stage.rate), pull, load(memory + i)), moved + i);
      store(splat(0.0F), drive + i);
    }
    for (int pass = 0; pass < stage.passes; ++pass) {
      if (pass > 0) std::copy_n(memory, count, moved);
      spread(stage.taps, count, moved, memory);
    }
  }
}

void couple_ears(const CarfacDesign& design, std::span<CarfacEar> ears, std::size_t stage) {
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

void close_loop(const CarfacDesign& design, CarfacEar& ear) {
  const Floats period = splat(float{CarfacDesign::agc_frames}),
               share = splat(1.0F / CarfacDesign::agc_frames);
  for (std::size_t i = 0; i < design.count; i += width) {
    const Floats health = load(&design.health[i]);
    const Floats a = hn::NegMulAdd(health, load(&ear.memories[0][i]), health);
    const Floats gain =
        hn::MulAdd(hn::MulAdd(load(&design.g2[i]), a, load(&design.g1[i])), a, load(&design.g0[i]));
    const Floats b = hn::MulAdd(period, load(&ear.b_step[i]), load(&ear.b[i]));
    const Floats g = hn::MulAdd(period, load(&ear.g_step[i]), load(&ear.g[i]));
    store(hn::Mul(share, hn::MulSub(a, load(&design.d[i]), b)), &ear.b_step[i]);
    store(hn::Mul(share, hn::Sub(gain, g)), &ear.g_step[i]);
    store(b, &ear.b[i]);
    store(g, &ear.g[i]);
  }
}

void run_ears(const CarfacDesign& design, std::span<CarfacEar> ears,
              std::span<const CarfacSignals> signals, std::uint64_t position, std::size_t frames) {
  constexpr std::size_t period = CarfacDesign::agc_frames;
  const auto hair_cells = design.hair_cell == HairCell::two_cap ? run_hair_cells<HairCell::two_cap>
                          : design.hair_cell == HairCell::one_cap
                              ? run_hair_cells<HairCell::one_cap>
                              : run_hair_cells<HairCell::half_wave>;
  for (std::size_t done = 0; done < frames;) {
    const std::size_t piece = std::min(frames - done, period - position % period);
    for (std::size_t e = 0; e < ears.size(); ++e) {
      const std::size_t row = done * design.count;
      std::array<float, period> signal;
      std::copy_n(signals[e].input + done, piece, signal.begin());
      in_groups(design.count, [&](auto vectors, std::size_t first) {
        run_resonators<vectors>(design, ears[e], first, position % period, {signal.data(), piece});
      });
      hair_cells(design, ears[e], piece, signals[e].nap + row, signals[e].bm + row,
                 frames * design.count - row);
    }
    done += piece;
    position += piece;
    if (!design.agc || position % period != 0) continue;

    const std::size_t due = std::min(
        design.stages.size(), static_cast<std::size_t>(std::countr_zero(position / period)) + 1);
    for (CarfacEar& ear : ears) update_memories(design, ear, due);
    for (std::size_t stage = 1; stage < due && ears.size() > 1; ++stage)
      couple_ears(design, ears, stage);
    for (CarfacEar& ear : ears) close_loop(design, ear);
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(run_ears);

void run_carfac(const CarfacDesign& design, std::span<CarfacEar> ears,
                std::span<const CarfacSignals> signals, std::uint64_t position,
                std::size_t frames) {
  HWY_DYNAMIC_DISPATCH(run_ears)(design, ears, signals, position, frames);
}

}  // namespace earflow::dsp
#endif
