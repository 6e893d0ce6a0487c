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

/// Loop by loop over the whole block, so that no loop waits for the divisions of those before it.
void run_adaptation(Adaptation& model, std::span<const float> input, float* output) {
  // `map_bands` may read a band again after it has written it, so the loops trade two buffers.
  constexpr std::size_t most_values = 4096;
  std::array<float, most_values> scratch;
  const std::size_t stretch = most_values / model.bands * model.bands;
  const Vector<float> one = splat(1.0F);
  for (std::size_t start = 0; start < input.size(); start += stretch) {
    std::span<const float> from = input.subspan(start, std::min(stretch, input.size() - start));
    for (std::size_t j = 0; j < model.loops.size(); ++j) {
      Adaptation::Loop& loop = model.loops[j];
      const bool is_last = j + 1 == model.loops.size();
      const Vector<float> lowest = splat(j == 0 ? Adaptation::floor : 0.0F);
      // The last one's output is scaled to 0 in silence, and to 100 for a steady 1.
      const Vector<float> offset = splat(is_last ? loop.rest : 0.0F);
      const Vector<float> scale = splat(is_last ? 100 / (1 - loop.rest) : 1.0F);
      float* to = j % 2 == 0 ? output + start : scratch.data();
      map_bands<float>(model.bands, from, to, [&](Vector<float> x, Group group) HWY_ATTR {
        const Vector<float> state = load(&loop.state[group.slot]);
        Vector<float> u = hn::Div(hn::Max(x, lowest), state);
        if (const auto over = hn::Gt(u, one); model.limited && !hn::AllFalse(Tag<float>(), over)) {
          const Vector<float> bent =
              hyperbolic_tangent(hn::Mul(hn::Sub(u, one), splat(1 / loop.overshoot)));
          u = hn::IfThenElse(over, hn::MulAdd(splat(loop.overshoot), bent, one), u);
        }
        add_with_carry(hn::Mul(splat(loop.share), hn::Sub(u, state)), &loop.state[group.slot],
                       &loop.carry[group.slot]);
        return hn::Mul(hn::Sub(u, offset), scale);
      });
      from = {to, from.size()};
    }
  }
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
    loops[j] = {static_cast<float>(smoothing_share(time_constants[j], rate)),
                static_cast<float>(rest), static_cast<float>((1 - rest * rest) * limit - 1),
                Aligned<float>(padded(bands), static_cast<float>(rest)),
                Aligned<float>(padded(bands))};
  }
}

void Adaptation::run(std::span<const float> input, float* output) {
  HWY_DYNAMIC_DISPATCH(run_adaptation)(*this, input, output);
}

}  // namespace earflow::dsp
#endif
