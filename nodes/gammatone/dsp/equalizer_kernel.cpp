#include "gammatone/dsp/equalizer.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "gammatone/dsp/equalizer_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/pole_cascade-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

void run_equalizer(PoleLanes<double>& poles, const EqualizerWeights& weights,
                   std::span<const float> input, float* output) {
  constexpr std::size_t tile_frames = 256;
  constexpr std::size_t width = lanes<double>;
  constexpr std::size_t lag = equalizer_stages - 1;
  const std::size_t stride = padded(poles.bands);
  std::array<double, tile_frames * width> sums;  // For each frame, a vector that is added up last.

  for (std::size_t start = 0; start < input.size(); start += tile_frames) {
    const std::span<const float> tile =
        input.subspan(start, std::min(tile_frames, input.size() - start));
    std::fill_n(sums.data(), tile.size() * width, 0.0);
    // The padding is silent, so the last vector need not overlap the one before.
    for (std::size_t band = 0; band < poles.bands; band += width) {
      const double* weight = &weights.of_states[band];
      Vector<double> partial[equalizer_stages];  // Follows its frame from stage to stage.
      for (Vector<double>& sum : partial) sum = splat(0.0);
      Cascade<double, equalizer_stages>(poles, {band, band})
          .run(
              tile.size(), [&](std::size_t frame) HWY_ATTR { return splat(double{tile[frame]}); },
              [&](std::size_t stage, std::size_t frame, Vector<double> y, Vector<double> v)
                  HWY_ATTR {
                    const Vector<double> before =
                        stage == 0 ? load(&sums[frame * width]) : partial[stage - 1];
                    partial[stage] =
                        hn::MulAdd(load(weight + 2 * stage * stride), y,
                                   hn::MulAdd(load(weight + (2 * stage + 1) * stride), v, before));
                    if (stage == lag) store(partial[lag], &sums[frame * width]);
                  });
    }
    for (std::size_t frame = 0; frame < tile.size(); ++frame) {
      const double sum = sum_of_lanes(load(&sums[frame * width]));
      const double added = weights.direct * tile[frame] + sum;
      output[start + frame] = static_cast<float>(tile[frame] + added);
    }
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(run_equalizer);

void EqualizerBank::run(const EqualizerWeights& weights, std::span<const float> input,
                        float* output) {
  HWY_DYNAMIC_DISPATCH(run_equalizer)(poles, weights, input, output);
}

}  // namespace earflow::dsp
#endif
