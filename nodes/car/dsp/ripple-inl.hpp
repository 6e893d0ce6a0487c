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

using Floats = Vector<float>;
inline constexpr std::size_t width = lanes<float>;

/// Divides sections into groups of at most `Most` vectors, and calls `run(vectors, first_section)`
/// for each from the top down, with `vectors` as a constant. One vector alone would wait for its
/// own results, and too many would not fit into the registers.
template <std::size_t Most = 7, class Run>
void in_groups(std::size_t sections, Run run) {
  std::size_t left = whole_vectors<float>(sections) / width;
  for (std::size_t groups = (left + Most - 1) / Most; groups > 0; --groups) {
    const std::size_t size = left / groups;
    left -= size;
    [&]<std::size_t... Less>(std::index_sequence<Less...>) {
      ((size == Less + 1 ? run(std::integral_constant<std::size_t, Less + 1>(), left * width)
                         : void()),
       ...);
    }
    (std::make_index_sequence<Most>());
  }
}

/// Each lane's output is y[i] = gain[i] * y[i + 1] + own[i], all within one frame. That is a scan:
/// in each round a lane takes in what the lanes above it have gathered, twice as far as before,
/// until it depends only on what enters the vector's top lane.
class Ripple {
 public:
  static constexpr std::size_t rounds = std::bit_width(width) - 1;

  HWY_INLINE Ripple() {
    for (std::size_t round = block_rounds; round < rounds; ++round) {
      upper_half_[round] = table([&](std::size_t lane) { return (lane >> round | 1) << round; });
    }
  }

  /// Returns y, where nothing enters the top lane.
  HWY_INLINE Floats outputs(Floats gain, Floats own) const {
    each<rounds>([&](std::size_t left) HWY_ATTR {
      const std::size_t round = rounds - 1 - left;
      own = hn::MulAdd(gain, above(own, round, splat(0.0F)), own);
      gain = hn::Mul(gain, above(gain, round, splat(1.0F)));
    });
    return own;
  }

  /// The same for several vectors in place, where all gains are 1.
  template <std::size_t Count>
  HWY_INLINE void add_up(Floats (&own)[Count]) const {
    each<rounds>([&](std::size_t left) HWY_ATTR {
      each<Count>([&](std::size_t k) HWY_ATTR {
        own[k] = hn::Add(own[k], above(own[k], rounds - 1 - left, splat(0.0F)));
      });
    });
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

  /// In a round that reaches past a block of four, the lanes form runs of 8 or 16. The lower half
  /// of each run takes from the first lane of its upper half. This mask has those lower halves.
  HWY_INLINE static hn::Mask<Tag<float>> takes(std::size_t round) {
    const hn::RebindToSigned<Tag<float>> integers;
    const auto bit = hn::And(hn::Iota(integers, 0), hn::Set(integers, 1 << round));
    return hn::RebindMask(Tag<float>(), hn::Eq(bit, hn::Zero(integers)));
  }

  HWY_INLINE Floats above(Floats x, std::size_t round, Floats nothing) const {
#if HWY_TARGET != HWY_SCALAR
    if (round == 0) return hn::CombineShiftRightBytes<4>(Tag<float>(), nothing, x);
    if (round == 1) return hn::CombineShiftRightBytes<8>(Tag<float>(), nothing, x);
#endif
#if HWY_TARGET == HWY_AVX2
    if (round == 2) return hn::Broadcast<0>(hn::ConcatLowerUpper(Tag<float>(), nothing, x));
#endif
    return hn::IfThenElse(takes(round), hn::TableLookupLanes(x, upper_half_[round]), nothing);
  }

  Table upper_half_[rounds + 1];
};

/// Stores a vector of a frame's bands. Lanes past the last band spill into later frames, which are
/// yet to be written, but never past `end`.
HWY_INLINE void store_spilling(Floats bands, float* to, const float* end) {
  if (HWY_LIKELY(static_cast<std::size_t>(end - to) >= width)) return store(bands, to);
  std::array<float, width> all;
  store(bands, all.data());
  for (const float* next = all.data(); to != end;) *to++ = *next++;
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
