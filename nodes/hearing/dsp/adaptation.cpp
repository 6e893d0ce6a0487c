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

/// Leaves u as it is up to 1, and from there on gives 1 + overshoot tanh((u - 1) / overshoot).
HWY_INLINE Vector<float> limit_overshoot(Vector<float> u, const Adaptation::Loop& loop) {
  constexpr float saturated = 30;  // With a power of 2 above this, the tanh rounds to 1.
  const Vector<float> one = splat(1.0F), steepness = splat(loop.steepness);
  const Vector<float> exponent = hn::Mul(hn::Max(hn::Sub(u, one), splat(0.0F)), steepness);
  // tanh z = (e^2z - 1) / (e^2z + 1)
  const Vector<float> rise = binary_exp_minus_1(hn::Min(exponent, splat(saturated)));
  return hn::MulAdd(splat(loop.overshoot), hn::Div(rise, hn::Add(rise, splat(2.0F))),
                    hn::Min(u, one));
}

/// One vector of bands through all five loops, whose states stay in registers.
template <bool Limited>
HWY_NOINLINE void adapt_vector(Adaptation& model, Group group, std::size_t bands,
                               std::span<const float> input, float* output) {
  constexpr std::size_t loops = Adaptation::loop_count;
  Vector<float> state[loops], carry[loops], given[loops];
  each<loops>([&](std::size_t j) HWY_ATTR {
    state[j] = given[j] = load(&model.loops[j].state[group.slot]);
    carry[j] = load(&model.loops[j].carry[group.slot]);
  });
  // The output is scaled to 0 in silence, and to 100 for a steady 1.
  const Vector<float> rest = splat(model.loops.back().rest);
  const Vector<float> scale = splat(100 / (1 - model.loops.back().rest));
  run_skewed<loops>(
      input.size() / bands, [&](std::size_t j, std::size_t frame) EARFLOW_INLINE_LAMBDA {
        const std::size_t place = frame * bands + group.band;
        const Vector<float> x =
            j == 0 ? hn::Max(load(&input[place]), splat(Adaptation::floor)) : given[j - 1];
        given[j] = hn::Div(x, state[j]);
        if (Limited) given[j] = limit_overshoot(given[j], model.loops[j]);
        add_with_carry(hn::Mul(splat(model.loops[j].share), hn::Sub(given[j], state[j])), state[j],
                       carry[j]);
        if (j + 1 == loops) store(hn::Mul(hn::Sub(given[j], rest), scale), output + place);
      });
  each<loops>([&](std::size_t j) HWY_ATTR {
    store(state[j], &model.loops[j].state[group.slot]);
    store(carry[j], &model.loops[j].carry[group.slot]);
  });
}

void run_adaptation(Adaptation& model, std::span<const float> input, float* output) {
  const auto adapt = model.limited ? adapt_vector<true> : adapt_vector<false>;
  with_whole_rows<float>(model.bands, input, output,
                         [&](std::size_t bands, std::span<const float> from, float* to) HWY_ATTR {
                           for (std::size_t slot = 0; slot < bands; slot += lanes<float>)
                             adapt(model, group_at<float>(slot, bands), bands, from, to);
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
    loops[j] = {static_cast<float>(smoothing_share(time_constants[j], rate)),
                static_cast<float>(rest),
                static_cast<float>(overshoot),
                static_cast<float>(2 * std::numbers::log2e / overshoot),
                Aligned<float>(padded(bands), static_cast<float>(rest)),
                Aligned<float>(padded(bands))};
  }
}

void Adaptation::run(std::span<const float> input, float* output) {
  HWY_DYNAMIC_DISPATCH(run_adaptation)(*this, input, output);
}

}  // namespace earflow::dsp
#endif
