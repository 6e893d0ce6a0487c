// How a filter bank's bands are dealt out to vectors. Included once for each instruction set.
#if defined(EARFLOW_DSP_BAND_VECTORS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef EARFLOW_DSP_BAND_VECTORS_INL
#undef EARFLOW_DSP_BAND_VECTORS_INL
#else
#define EARFLOW_DSP_BAND_VECTORS_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <span>

#include "dsp/lanes.hpp"

// For a lambda that must be inlined so that what it works on can stay in registers.
#define EARFLOW_INLINE_LAMBDA HWY_ATTR __attribute__((always_inline))

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class T>
using Tag = hn::CappedTag<T, most_lanes>;
template <class T>
using Vector = hn::Vec<Tag<T>>;
/// Not from hn::MaxLanes, which GCC 14 refuses to evaluate in an `if constexpr` of a template.
template <class T>
inline constexpr std::size_t lanes = sizeof(Vector<T>) / sizeof(T);

HWY_INLINE Vector<float> load(const float* from) { return hn::LoadU(Tag<float>(), from); }
HWY_INLINE Vector<double> load(const double* from) { return hn::LoadU(Tag<double>(), from); }
HWY_INLINE Vector<float> splat(float value) { return hn::Set(Tag<float>(), value); }
HWY_INLINE Vector<double> splat(double value) { return hn::Set(Tag<double>(), value); }
HWY_INLINE void store(Vector<float> value, float* to) { hn::StoreU(value, Tag<float>(), to); }
HWY_INLINE void store(Vector<double> value, double* to) { hn::StoreU(value, Tag<double>(), to); }
HWY_INLINE void store(Vector<double> value, float* to) {
  const hn::Rebind<float, Tag<double>> narrow;
  hn::StoreU(hn::DemoteTo(narrow, value), narrow, to);
}

template <class V>
HWY_INLINE hn::TFromV<V> sum_of_lanes(V value) {
  return hn::GetLane(hn::SumOfLanes(hn::DFromV<V>(), value));
}

/// Calls `action(k)` from Count - 1 down to 0, unrolled, so that arrays can stay in registers.
template <std::size_t Count, class Action>
HWY_INLINE void each([[maybe_unused]] Action action) {
  if constexpr (Count > 0) {
    action(Count - 1);
    each<Count - 1>(action);
  }
}

template <class T>
constexpr std::size_t whole_vectors(std::size_t bands) {
  return (bands + lanes<T> - 1) / lanes<T> * lanes<T>;
}

/// Which bands one vector holds.
struct Group {
  std::size_t band;  ///< The first; where its coefficients and output are.
  std::size_t slot;  ///< Where its state is, in arrays of padded(bands).
};

/// The last vector overlaps the one before it, rather than being partly empty. It has its own
/// state, and writes the shared bands again with the same values. So no store needs a mask.
template <class T>
HWY_INLINE Group group_at(std::size_t slot, std::size_t bands) {
  return {bands < lanes<T> ? 0 : std::min(slot, bands - lanes<T>), slot};
}

/// Calls `run(groups)` with arrays of `Most` vectors for as long as there are so many, and then of
/// half as many, down to one. A recursion on one vector alone would leave the processor waiting for
/// its own results.
template <class T, std::size_t Most, class Run>
HWY_INLINE void for_vectors_together(std::size_t bands, Run run, std::size_t slot = 0) {
  for (; slot + (Most - 1) * lanes<T> < bands; slot += Most * lanes<T>) {
    std::array<Group, Most> groups{};
    each<Most>([&](std::size_t k)
                   HWY_ATTR { groups[k] = group_at<T>(slot + k * lanes<T>, bands); });
    run(groups);
  }
  if constexpr (Most > 1) for_vectors_together<T, Most / 2>(bands, run, slot);
}

/// Calls `advance(stage, frame)` for each stage of a cascade and each frame. In step t, stage s
/// works on frame t - s, so that no stage waits for another. The later stages go first, and so can
/// take what the stage before has left. The first and last steps fill and empty that pipeline, and
/// so it adds no delay.
///
/// Long work can be given as several functions. In each step, one is called for all stages before
/// the next, since a processor overlaps neighbouring operations far better than long chains.
template <std::size_t Stages, class... Advance>
HWY_INLINE void run_skewed(std::size_t frames, Advance... advance) {
  const auto step = [&](std::size_t t, std::size_t first, std::size_t end) EARFLOW_INLINE_LAMBDA {
    const auto for_stages = [&](const auto& action) EARFLOW_INLINE_LAMBDA {
      each<Stages>([&](std::size_t stage) EARFLOW_INLINE_LAMBDA {
        if (stage >= first && stage < end) action(stage, t - stage);
      });
    };
    (for_stages(advance), ...);
  };
  if (frames < Stages) {  // The pipeline never gets full.
    for (std::size_t t = 0; t < frames + Stages - 1; ++t)
      step(t, t < frames ? 0 : t + 1 - frames, t + 1);
    return;
  }
#pragma GCC unroll 9
  for (std::size_t t = 0; t + 1 < Stages; ++t) step(t, 0, t + 1);
#pragma GCC unroll 2
  for (std::size_t t = Stages - 1; t < frames; ++t) step(t, 0, Stages);
#pragma GCC unroll 9
  for (std::size_t first = 1; first < Stages; ++first) step(frames - 1 + first, first, Stages);
}

/// Calls `run(input, output)` so that it may store whole vectors: where there are fewer bands than
/// lanes, it gets a tile, from which the bands are copied.
template <class T, class Run>
HWY_INLINE void with_whole_vectors(std::size_t bands, std::span<const float> input, Columns output,
                                   Run run) {
  if (bands >= lanes<T>) return run(input, output);
  constexpr std::size_t tile_frames = 64;
  std::array<float, tile_frames * lanes<T>> tile;
  for (std::size_t start = 0; start < input.size(); start += tile_frames) {
    const std::size_t frames = std::min(tile_frames, input.size() - start);
    run(input.subspan(start, frames), Columns{tile.data(), lanes<T>});
    for (std::size_t band = 0; band < bands; ++band) {
      for (std::size_t frame = 0; frame < frames; ++frame) {
        output.from_frame(start + frame).data[band] = tile[frame * lanes<T> + band];
      }
    }
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
