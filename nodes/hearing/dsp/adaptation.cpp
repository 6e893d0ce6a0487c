#include "hearing/dsp/adaptation.hpp"

#include "dsp/band_values.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "hearing/dsp/adaptation.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/each_band-inl.hpp"
#include "dsp/vector_math-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// One vector of bands through all five loops, whose states stay in registers. Where it is
/// `Limited`, a quotient u above 1 becomes 1 + overshoot tanh((u - 1) / overshoot).
template <bool Limited>
HWY_NOINLINE void adapt_vector(Adaptation& model, Group group, std::size_t bands,
                               std::span<const float> input, float* output) {
  constexpr std::size_t loops = Adaptation::loop_count;
  constexpr float saturated = 30;  // With a power of 2 above this, the tanh rounds to 1.
  const Vector<float> one = splat(1.0F);
  // The output is scaled to 0 in silence, and to 100 for a steady 1.
  const float rest = model.loops.back().rest, scale = 100 / (1 - rest);

  Vector<float> state[loops], carry[loops], u[loops], bend[loops];
  each<loops>([&](std::size_t j) EARFLOW_INLINE_LAMBDA {
    state[j] = load(&model.loops[j].state[group.slot]);
    carry[j] = load(&model.loops[j].carry[group.slot]);
    u[j] = bend[j] = one;
  });
  const auto divide = [&](std::size_t j, std::size_t frame) EARFLOW_INLINE_LAMBDA {
    u[j] =
        hn::Div(j > 0 ? u[j - 1]
                      : hn::Max(load(&input[frame * bands + group.band]), splat(Adaptation::floor)),
                state[j]);
  };
  const auto find_excess = [&](std::size_t j, std::size_t /*frame*/) EARFLOW_INLINE_LAMBDA {
    const Vector<float> steepness = splat(model.loops[j].steepness);
    bend[j] =
        hn::Min(hn::Max(hn::MulSub(u[j], steepness, steepness), splat(0.0F)), splat(saturated));
  };
  const auto raise = [&](std::size_t j, std::size_t /*frame*/)
                         EARFLOW_INLINE_LAMBDA { bend[j] = binary_exp_minus_1(bend[j]); };
  const auto find_tanh = [&](std::size_t j, std::size_t /*frame*/) EARFLOW_INLINE_LAMBDA {
    bend[j] = hn::Div(bend[j], hn::Add(bend[j], splat(2.0F)));  // (e^2z - 1) / (e^2z + 1)
  };
  const auto smooth = [&](std::size_t j, std::size_t frame) EARFLOW_INLINE_LAMBDA {
    const Adaptation::Loop& loop = model.loops[j];
    if (Limited) {
      // The way to the new u comes in two parts, so that only one step waits for the tanh.
      const Vector<float> straight = hn::Min(u[j], one);
      carry[j] = hn::MulAdd(splat(loop.share), hn::Sub(straight, state[j]), carry[j]);
      add_with_carry(splat(loop.share_of_overshoot), bend[j], state[j], carry[j]);
      u[j] = hn::MulAdd(splat(loop.overshoot), bend[j], straight);
    } else {
      add_with_carry(splat(loop.share), hn::Sub(u[j], state[j]), state[j], carry[j]);
    }
    if (j + 1 == loops)
      store(hn::Mul(hn::Sub(u[j], splat(rest)), splat(scale)), output + frame * bands + group.band);
  };
  if constexpr (Limited) {
    run_skewed<loops>(input.size() / bands, divide, find_excess, raise, find_tanh, smooth);
  } else {
    run_skewed<loops>(input.size() / bands, divide, smooth);
  }
  each<loops>([&](std::size_t j) EARFLOW_INLINE_LAMBDA {
    store(state[j], &model.loops[j].state[group.slot]);
    store(carry[j], &model.loops[j].carry[group.slot]);
  });
}

void run_adaptation(Adaptation& model, std::span<const float> input, float* output) {
  const auto adapt = model.limited ? adapt_vector<true> : adapt_vector<false>;
  with_whole_rows<float>(
      model.bands, input, std::array{output},
      [&](std::size_t bands, std::span<const float> from, std::array<float*, 1> to) HWY_ATTR {
        for (std::size_t slot = 0; slot < bands; slot += lanes<float>)
          adapt(model, group_at<float>(slot, bands), bands, from, to[0]);
      });
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(run_adaptation);

Adaptation::Adaptation(std::size_t band_count, double rate, double limit)
    : bands(band_count), limited(limit > 1) {
  constexpr std::array time_constants{0.005, 0.050, 0.129, 0.253, 0.500};
  double rest = floor;
  for (std::size_t j = 0; j < loops.size(); ++j) {
    rest = std::sqrt(rest);
    // M tanh(x / M) is the same for -M, and 0 for an M of 0.
    const double overshoot = std::max(std::abs((1 - rest * rest) * limit - 1), 1e-20);
    const double share = smoothing_share(time_constants[j], rate);
    loops[j] = {.share = static_cast<float>(share),
                .rest = static_cast<float>(rest),
                .overshoot = static_cast<float>(overshoot),
                .steepness = static_cast<float>(2 * std::numbers::log2e / overshoot),
                .share_of_overshoot = static_cast<float>(share * overshoot),
                .state = Aligned<float>(padded(bands), static_cast<float>(rest)),
                .carry = Aligned<float>(padded(bands))};
  }
}

void Adaptation::run(std::span<const float> input, float* output) {
  HWY_DYNAMIC_DISPATCH(run_adaptation)(*this, input, output);
}

}  // namespace earflow::dsp
#endif
