// Passes one frame down a vector of cascaded sections. Included once for each instruction set.
#if defined(EARFLOW_DSP_RIPPLE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef EARFLOW_DSP_RIPPLE_INL
#undef EARFLOW_DSP_RIPPLE_INL
#else
#define EARFLOW_DSP_RIPPLE_INL
#endif

#include <bit>

#include "dsp/band_vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// Each lane's output is y[i] = gain[i] * y[i + 1] + own[i], all within one frame. That is a scan:
/// in each round a lane takes in what the lanes above it have gathered, twice as far as before,
/// until it depends only on what enters the vector's top lane.
class Ripple {
 public:
  static constexpr std::size_t width = lanes<float>;
  static constexpr std::size_t rounds = std::bit_width(width) - 1;

  /// What each round multiplies by, and at the end what the entering value is multiplied by.
  struct Gains {
    Vector<float> of_round[rounds + 1];
  };

  struct Sections {
    Vector<float> inputs;
    Vector<float> outputs;
  };

  HWY_INLINE Ripple() : next_lane_(table([](std::size_t lane) { return (lane + 1) % width; })) {
    for (std::size_t round = block_rounds; round < rounds; ++round) {
      upper_half_[round] = table([&](std::size_t lane) { return (lane >> round | 1) << round; });
    }
  }

  HWY_INLINE Gains gains(Vector<float> gain) const {
    Gains result;
    for (std::size_t round = 0; round < rounds; ++round) {
      result.of_round[round] = round < block_rounds ? gain : hn::IfThenElseZero(takes(round), gain);
      const Vector<float> above = gather(gain, round, splat(1.0F));
      gain = hn::Mul(
          gain, round < block_rounds ? above : hn::IfThenElse(takes(round), above, splat(1.0F)));
    }
    result.of_round[rounds] = gain;
    return result;
  }

  /// `entering` is the value from above, and is left with that for the vector below.
  HWY_INLINE Sections pass(const Gains& gains, Vector<float> own, float& entering) const {
    for (std::size_t round = 0; round < rounds; ++round) {
      own = hn::MulAdd(gains.of_round[round], gather(own, round, splat(0.0F)), own);
    }
    const Vector<float> from_above = splat(entering);
    const Vector<float> y = hn::MulAdd(gains.of_round[rounds], from_above, own);
    // The same as y's first lane, but the next vector need not wait for a shuffle to get it.
    entering = hn::GetLane(gains.of_round[rounds]) * entering + hn::GetLane(own);
    return {hn::IfThenElse(hn::FirstN(Tag<float>(), width - 1), hn::TableLookupLanes(y, next_lane_),
                           from_above),
            y};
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

  HWY_INLINE Vector<float> gather(Vector<float> x, std::size_t round,
                                  [[maybe_unused]] Vector<float> past_block) const {
#if HWY_TARGET != HWY_SCALAR
    if (round == 0) return hn::CombineShiftRightBytes<4>(Tag<float>(), past_block, x);
    if (round == 1) return hn::CombineShiftRightBytes<8>(Tag<float>(), past_block, x);
#endif
    return hn::TableLookupLanes(x, upper_half_[round]);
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
