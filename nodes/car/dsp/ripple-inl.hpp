// Passes one frame down vectors of cascaded sections. Included once for each instruction set.
#if defined(EARFLOW_DSP_RIPPLE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef EARFLOW_DSP_RIPPLE_INL
#undef EARFLOW_DSP_RIPPLE_INL
#else
#define EARFLOW_DSP_RIPPLE_INL
#endif

#include <bit>
#include <cstdint>
#include <utility>

#include "dsp/band_vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// Calls `action(k)` from Count - 1 down to 0, unrolled, so that arrays can stay in registers.
template <std::size_t Count, class Action>
HWY_INLINE void each([[maybe_unused]] Action action) {
  if constexpr (Count > 0) {
    action(Count - 1);
    each<Count - 1>(action);
  }
}

/// Deals sections out to groups of a few vectors, and calls `run(vectors, first_section)` for each
/// from the top down, with `vectors` as a constant. One vector alone would wait for its own
/// results.
template <class Run>
void in_groups(std::size_t sections, Run run) {
  constexpr std::size_t most = 7;
  std::size_t left = whole_vectors<float>(sections) / lanes<float>;
  for (std::size_t groups = (left + most - 1) / most; groups > 0; --groups) {
    const std::size_t size = left / groups;
    left -= size;
    [&]<std::size_t... Less>(std::index_sequence<Less...>) {
      ((size == Less + 1 ? run(std::integral_constant<std::size_t, Less + 1>(), left * lanes<float>)
                         : void()),
       ...);
    }
    (std::make_index_sequence<most>());
  }
}

/// Each lane's output is y[i] = gain[i] * y[i + 1] + own[i], all within one frame. That is a scan:
/// in each round a lane takes in what the lanes above it have gathered, twice as far as before,
/// until it depends only on what enters the vector's top lane.
class Ripple {
 public:
  static constexpr std::size_t width = lanes<float>;
  static constexpr std::size_t rounds = std::bit_width(width) - 1;

  HWY_INLINE Ripple() : next_lane_(table([](std::size_t lane) { return (lane + 1) % width; })) {
    for (std::size_t round = block_rounds; round < rounds; ++round) {
      upper_half_[round] = table([&](std::size_t lane) { return (lane >> round | 1) << round; });
    }
  }

  /// From each lane's own section to all of the vector's sections from the top down to it.
  template <std::size_t Count>
  HWY_INLINE void gather(Vector<float> (&gain)[Count], Vector<float> (&own)[Count]) const {
    each<rounds>([&](std::size_t left) HWY_ATTR {
      const std::size_t round = rounds - 1 - left;
      each<Count>([&](std::size_t k) HWY_ATTR {
        own[k] = hn::MulAdd(gain[k], above(own[k], round, splat(0.0F)), own[k]);
        gain[k] = hn::Mul(gain[k], above(gain[k], round, splat(1.0F)));
      });
    });
  }

  /// The same where all gains are 1.
  template <std::size_t Count>
  HWY_INLINE void add_up(Vector<float> (&own)[Count]) const {
    each<rounds>([&](std::size_t left) HWY_ATTR {
      each<Count>([&](std::size_t k) HWY_ATTR {
        own[k] = hn::Add(own[k], above(own[k], rounds - 1 - left, splat(0.0F)));
      });
    });
  }

  /// What went into each section.
  HWY_INLINE Vector<float> inputs(Vector<float> outputs, Vector<float> from_above) const {
#if HWY_TARGET == HWY_AVX2  // Moving a half is much cheaper than a table there.
    return hn::CombineShiftRightBytes<4>(
        Tag<float>(), hn::ConcatLowerUpper(Tag<float>(), from_above, outputs), outputs);
#else
    return hn::IfThenElse(hn::FirstN(Tag<float>(), width - 1),
                          hn::TableLookupLanes(outputs, next_lane_), from_above);
#endif
  }

 private:
  using Table =
      decltype(hn::SetTableIndices(Tag<float>(), static_cast<const std::int32_t*>(nullptr)));

  /// Within blocks of four lanes, shifts are cheaper than tables.
  static constexpr std::size_t block_rounds = rounds >= 2 ? 2 : 0;

  template <class Source>
  HWY_INLINE static Table table(Source source) {
    std::array<std::int32_t, width> indices{};
    for (std::size_t lane = 0; lane < width; ++lane)
      indices[lane] = static_cast<std::int32_t>(source(lane));
    return hn::SetTableIndices(Tag<float>(), indices.data());
  }

  /// Past the blocks, the lower half of each run of lanes takes from the first of the upper half.
  HWY_INLINE static hn::Mask<Tag<float>> takes(std::size_t round) {
    const hn::RebindToSigned<Tag<float>> integers;
    const auto bit = hn::And(hn::Iota(integers, 0), hn::Set(integers, 1 << round));
    return hn::RebindMask(Tag<float>(), hn::Eq(bit, hn::Zero(integers)));
  }

  HWY_INLINE Vector<float> above(Vector<float> x, std::size_t round, Vector<float> nothing) const {
#if HWY_TARGET != HWY_SCALAR
    if (round == 0) return hn::CombineShiftRightBytes<4>(Tag<float>(), nothing, x);
    if (round == 1) return hn::CombineShiftRightBytes<8>(Tag<float>(), nothing, x);
#endif
#if HWY_TARGET == HWY_AVX2
    if (round == 2) return hn::Broadcast<0>(hn::ConcatLowerUpper(Tag<float>(), nothing, x));
#endif
    return hn::IfThenElse(takes(round), hn::TableLookupLanes(x, upper_half_[round]), nothing);
  }

  Table next_lane_;
  Table upper_half_[rounds + 1];
};

/// Stores a vector of a frame's bands. Lanes past the last band spill into later frames, which are
/// yet to be written, but never past `end`.
HWY_INLINE void store_spilling(Vector<float> bands, float* to, const float* end) {
  if (HWY_LIKELY(static_cast<std::size_t>(end - to) >= lanes<float>)) return store(bands, to);
  std::array<float, lanes<float>> all;
  store(bands, all.data());
  for (const float* next = all.data(); to != end;) *to++ = *next++;
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
