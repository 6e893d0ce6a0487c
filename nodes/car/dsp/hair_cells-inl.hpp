// CARFAC's inner hair cells. Included once for each instruction set.
//
// Each step is taken for several vectors before the next, since a processor overlaps neighbouring
// operations far better than it overlaps long chains of them.
#if defined(EARFLOW_DSP_HAIR_CELLS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef EARFLOW_DSP_HAIR_CELLS_INL
#undef EARFLOW_DSP_HAIR_CELLS_INL
#else
#define EARFLOW_DSP_HAIR_CELLS_INL
#endif

#include "car/dsp/carfac.hpp"
#include "car/dsp/ripple-inl.hpp"
#include "dsp/shuffles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// Some frames of one of an ear's outputs.
struct Rows {
  float* data;
  std::size_t frames;
  const float* end;  ///< Of the whole block.
};

/// Stores a frame of a group. Only its top vector can reach past the last section.
template <std::size_t Count>
HWY_INLINE void store_group(const Floats (&bands)[Count], float* to, const float* end) {
  store_spilling(bands[Count - 1], to + (Count - 1) * width, end);
  each<Count - 1>([&](std::size_t k) HWY_ATTR { store(bands[k], to + k * width); });
}

/// Reads a group's resonator outputs from `ear.y`, puts the sections back into ascending order, and
/// writes `bm`. It leaves the hair cells' conductances in `ear.y`.
template <std::size_t Count>
HWY_FLATTEN void open_cells(const CarfacDesign& design, CarfacEar& ear, std::size_t first,
                            Rows bm) {
  const std::size_t count = design.count, stride = whole_vectors<float>(count);
  const bool is_half_wave = design.hair_cell == HairCell::half_wave;
  const Floats dc_rate = splat(design.dc_rate), zero = splat(0.0F);
  float *y = &ear.y[first], *dcs = &ear.dc[first], *out = bm.data + first;

  Floats dc[Count];
  each<Count>([&](std::size_t k) HWY_ATTR { dc[k] = load(dcs + k * width); });
  for (std::size_t frame = 0; frame < bm.frames; ++frame, y += stride, out += count) {
    Floats z[Count], rest[Count];
    each<Count>([&](std::size_t k) HWY_ATTR { z[k] = load(y + k * width); });
    transpose<float>(z);
    each<Count>([&](std::size_t k) HWY_ATTR {
      z[k] = hn::Sub(z[k], dc[k]);
      dc[k] = hn::MulAdd(dc_rate, z[k], dc[k]);
    });
    store_group(z, out, bm.end);
    if (is_half_wave) {
      each<Count>([&](std::size_t k) HWY_ATTR {
        store(hn::Min(hn::Max(z[k], zero), splat(2.0F)), y + k * width);
      });
      continue;
    }
    // The bound keeps z^3 finite. The conductance has long reached 1 there.
    each<Count>([&](std::size_t k) HWY_ATTR {
      z[k] = hn::Min(hn::Max(hn::Add(z[k], splat(0.175F)), zero), splat(1e9F));
    });
    each<Count>([&](std::size_t k) HWY_ATTR {
      const Floats square = hn::Mul(z[k], z[k]);
      rest[k] = hn::MulAdd(square, hn::Add(z[k], splat(1.0F)), splat(0.1F));
      z[k] = hn::Mul(square, z[k]);
    });
    each<Count>([&](std::size_t k) HWY_ATTR { store(hn::Div(z[k], rest[k]), y + k * width); });
  }
  each<Count>([&](std::size_t k) HWY_ATTR { store(dc[k], dcs + k * width); });
}

/// Writes `nap` from the conductances in `ear.y`, and adds it to the gain control's drive.
template <HairCell Cell, std::size_t Count>
HWY_FLATTEN void drain_cells(const CarfacDesign& design, CarfacEar& ear, std::size_t first,
                             Rows nap) {
  const std::size_t count = design.count, stride = whole_vectors<float>(count);
  const CarfacDesign::Receptor receptor = design.receptor;
  const CarfacDesign::Synapse synapse = design.synapse;
  const Floats smoothing = splat(design.smoothing), keep = splat(1 - design.smoothing);
  const float* y = &ear.y[first];
  float* out = nap.data + first;

  // `inner` is the receptor's state for two_cap, and the first of two low-passes for one_cap.
  float* const firsts = &(Cell == HairCell::two_cap ? ear.receptor : ear.smoothed)[first];
  float *const levels = &ear.synapse[first], *const naps = &ear.nap[first];
  float* const drives = &ear.drives[0][first];
  Floats inner[Count], level[Count], output[Count], drive[Count];
  each<Count>([&](std::size_t k) HWY_ATTR {
    inner[k] = load(firsts + k * width);
    level[k] = load(levels + k * width);
    output[k] = load(naps + k * width);
    drive[k] = load(drives + k * width);
  });
  for (std::size_t frame = 0; frame < nap.frames; ++frame, y += stride, out += count) {
    Floats x[Count];
    each<Count>([&](std::size_t k) HWY_ATTR {
      x[k] = load(y + k * width);
      if (Cell == HairCell::half_wave) output[k] = x[k];
      if (Cell != HairCell::two_cap) return;
      const Floats kept = hn::NegMulAdd(splat(receptor.drain), x[k], splat(receptor.keep));
      x[k] = inner[k] = hn::MulAdd(kept, inner[k], x[k]);
    });
    if (Cell != HairCell::half_wave) {
      each<Count>([&](std::size_t k)
                      HWY_ATTR { x[k] = hn::MulSub(x[k], level[k], splat(synapse.rest_current)); });
      each<Count>([&](std::size_t k) HWY_ATTR {
        const Floats refilled = hn::MulAdd(splat(synapse.keep), level[k], splat(synapse.refill));
        level[k] = hn::NegMulAdd(splat(synapse.drain), x[k], refilled);
        if (Cell == HairCell::one_cap) {
          inner[k] = hn::MulAdd(keep, inner[k], x[k]);
          x[k] = hn::Mul(smoothing, inner[k]);
        }
        output[k] = hn::MulAdd(keep, output[k], x[k]);
      });
    }
    each<Count>([&](std::size_t k) HWY_ATTR { drive[k] = hn::Add(drive[k], output[k]); });
    store_group(output, out, nap.end);
  }
  each<Count>([&](std::size_t k) HWY_ATTR {
    store(inner[k], firsts + k * width);
    store(level[k], levels + k * width);
    store(output[k], naps + k * width);
    store(design.agc ? drive[k] : splat(0.0F), drives + k * width);
  });
}

HWY_INLINE void drain_all_cells(const CarfacDesign& design, CarfacEar& ear, Rows nap) {
  in_groups<3>(design.count, [&](auto vectors, std::size_t first) {
    using enum HairCell;
    if (design.hair_cell == two_cap) return drain_cells<two_cap, vectors>(design, ear, first, nap);
    if (design.hair_cell == one_cap) return drain_cells<one_cap, vectors>(design, ear, first, nap);
    drain_cells<half_wave, vectors>(design, ear, first, nap);
  });
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
