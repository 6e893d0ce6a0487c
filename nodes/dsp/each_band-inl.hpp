// For nodes that turn each band into a band. Included once for each instruction set.
#if defined(EARFLOW_DSP_EACH_BAND_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef EARFLOW_DSP_EACH_BAND_INL
#undef EARFLOW_DSP_EACH_BAND_INL
#else
#define EARFLOW_DSP_EACH_BAND_INL
#endif

#include "dsp/band_vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// A vector of T from as many floats.
template <class T>
HWY_INLINE Vector<T> load_as(const float* from) {
  if constexpr (std::is_same_v<T, float>) {
    return load(from);
  } else {
    return hn::PromoteTo(Tag<T>(), hn::LoadU(hn::Rebind<float, Tag<T>>(), from));
  }
}

/// Calls `run(bands, input, outputs)` so that it may load and store whole vectors of bands. Too few
/// for one go through tiles, whose spare lanes are silent. An output may be null if it is not
/// written.
template <class T, std::size_t Outputs, class Run>
HWY_INLINE void with_whole_rows(std::size_t bands, std::span<const float> input,
                                const std::array<float*, Outputs>& outputs, Run run) {
  if (bands >= lanes<T>) return run(bands, input, outputs);
  constexpr std::size_t tile_frames = 32;
  std::array<float, tile_frames * lanes<T>> given{};
  std::array<float, Outputs * tile_frames * lanes<T>> made;
  std::array<float*, Outputs> tiles{};
  for (std::size_t i = 0; i < Outputs; ++i) tiles[i] = &made[i * given.size()];
  for (std::size_t start = 0; start < input.size(); start += tile_frames * bands) {
    const std::size_t frames = std::min(tile_frames, (input.size() - start) / bands);
    for (std::size_t band = 0; band < bands; ++band) {
      for (std::size_t k = 0; k < frames; ++k)
        given[k * lanes<T> + band] = input[start + k * bands + band];
    }
    run(lanes<T>, std::span<const float>(given).first(frames * lanes<T>), tiles);
    for (std::size_t i = 0; i < Outputs; ++i) {
      for (std::size_t band = 0; outputs[i] != nullptr && band < bands; ++band) {
        for (std::size_t k = 0; k < frames; ++k)
          outputs[i][start + k * bands + band] = tiles[i][k * lanes<T> + band];
      }
    }
  }
}

/// Frame by frame, each vector of bands becomes `step(vector, group)`. A frame's vectors do not
/// wait for each other, so the processor overlaps their recursions.
template <class T, class Step>
HWY_INLINE void map_bands(std::size_t bands, std::span<const float> input, float* output,
                          Step step) {
  with_whole_rows<T>(bands, input, std::array{output},
                     [&](std::size_t width, std::span<const float> from, std::array<float*, 1> to)
                         EARFLOW_INLINE_LAMBDA {
                           for (std::size_t row = 0; row < from.size(); row += width) {
                             for (std::size_t slot = 0; slot < width; slot += lanes<T>) {
                               const Group group = group_at<T>(slot, width);
                               store(step(load_as<T>(&from[row + group.band]), group),
                                     to[0] + row + group.band);
                             }
                           }
                         });
}

/// Moves `value` by a `share` of `way`, and keeps in `carry` what rounding lost, for the next time.
/// Without that, a slow smoother in float stops short of its goal.
HWY_INLINE void add_with_carry(Vector<float> share, Vector<float> way, Vector<float>& value,
                               Vector<float>& carry) {
  const Vector<float> due = hn::MulAdd(share, way, carry);
  const Vector<float> after = hn::Add(value, due);
  carry = hn::Sub(due, hn::Sub(after, value));
  value = after;
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
