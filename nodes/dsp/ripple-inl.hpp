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
  static constexpr std::size_t rounds = std::bit_width(lanes<float>) - 1;

  /// What each round multiplies by, and at the end what the entering value is multiplied by.
  struct Gains {
    Vector<float> of_round[rounds + 1];
  };

  HWY_INLINE Ripple() {
    for (std::size_t round = 0; round <= rounds; ++round) {
      std::array<std::int32_t, lanes<float>> from{};
      std::array<float, lanes<float>> takes{};
      for (std::size_t lane = 0; lane < lanes<float> && round < rounds; ++lane) {
        // The lower half of each run of lanes takes from the first lane of the upper half.
        from[lane] = static_cast<std::int32_t>((lane >> round | 1) << round);
        takes[lane] = (lane >> round & 1) == 0 ? 1 : 0;
      }
      from_[round] = hn::SetTableIndices(Tag<float>(), from.data());
      takes_[round] = load(takes.data());
    }
  }

  HWY_INLINE Gains gains(Vector<float> gain) const {
    Gains result;
    for (std::size_t round = 0; round < rounds; ++round) {
      const Vector<float> taking = hn::Mul(gain, takes_[round]);
      result.of_round[round] = taking;
      gain = hn::MulAdd(taking, gather(gain, round), hn::Sub(gain, taking));
    }
    result.of_round[rounds] = gain;
    return result;
  }

  /// `entering` has the value from above in every lane, and is left with that for below.
  HWY_INLINE Vector<float> pass(const Gains& gains, Vector<float> own,
                                Vector<float>& entering) const {
    for (std::size_t round = 0; round < rounds; ++round) {
      own = hn::MulAdd(gains.of_round[round], gather(own, round), own);
    }
    const Vector<float> y = hn::MulAdd(gains.of_round[rounds], entering, own);
    entering = gather(y, rounds);
    return y;
  }

 private:
  HWY_INLINE Vector<float> gather(Vector<float> x, std::size_t round) const {
    return hn::TableLookupLanes(x, from_[round]);
  }

  decltype(hn::SetTableIndices(Tag<float>(),
                               static_cast<const std::int32_t*>(nullptr))) from_[rounds + 1];
  Vector<float> takes_[rounds + 1];
};

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
