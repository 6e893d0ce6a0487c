#include "scores/dsp/ear/segment_kernels.hpp"

#include <numbers>

#include "scores/dsp/ear/bands.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scores/dsp/ear/segment_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/band_vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

constexpr std::size_t reach = SegmentWindow::reach;
/// Each sample that is loaded serves several products: so many frames at so many lags. Together
/// they fit into 16 registers.
constexpr std::size_t frames_at_once = 4, lags_at_once = 10;

/// The sum of `term(frame)`, in four parts so that none waits for its own last addition.
template <class Term>
HWY_INLINE Vector<float> sum_over(std::size_t frames, Term term) {
  Vector<float> sums[4] = {splat(0.0F), splat(0.0F), splat(0.0F), splat(0.0F)};
  for (std::size_t frame = 0; frame < frames; frame += 4)
    each<4>([&](std::size_t i) HWY_ATTR { sums[i] = hn::Add(sums[i], term(frame + i)); });
  return hn::Add(hn::Add(sums[0], sums[1]), hn::Add(sums[2], sums[3]));
}

void weigh_frames(const SegmentWindow& window, const float* matrix, float* means) {
  const std::span<const float> weights = window.weights;
  for (std::size_t band = 0; band < group_bands; band += lanes<float>) {
    const auto weighted = [&](std::size_t frame) HWY_ATTR {
      return hn::Mul(splat(weights[frame]), load(matrix + frame * group_bands + band));
    };
    store(sum_over(weights.size(), weighted), means + band);
  }
}

/// Applies the window and takes the mean away. Returns the RMS, with the window allowed for.
HWY_NOINLINE Vector<float> cut_out(const SegmentWindow& window, const float* matrix,
                                   Vector<float>* x) {
  const std::span<const float> weights = window.weights;
  const Vector<float> sum = sum_over(weights.size(), [&](std::size_t frame) HWY_ATTR {
    return x[frame] = hn::Mul(splat(weights[frame]), load(matrix + frame * group_bands));
  });
  const Vector<float> mean = hn::Div(sum, splat(static_cast<float>(weights.size())));
  const Vector<float> energy = sum_over(weights.size(), [&](std::size_t frame) HWY_ATTR {
    x[frame] = hn::Sub(x[frame], mean);
    return hn::Mul(x[frame], x[frame]);
  });
  return hn::Sqrt(hn::Mul(energy, splat(window.unbiasing[0])));
}

/// sums[lag] = the sum over n of x[n] y[n + lag]
HWY_NOINLINE void correlate_lags(const Vector<float>* x, const Vector<float>* y, std::size_t frames,
                                 Vector<float>* sums) {
  Vector<float> held[lags_at_once];
  for (Vector<float>& sum : held) sum = splat(0.0F);
  for (std::size_t n = 0; n < frames; n += frames_at_once) {
#pragma GCC unroll 16
    for (std::size_t at = 0; at + 1 < frames_at_once + lags_at_once; ++at) {
#pragma GCC unroll 4
      for (std::size_t i = 0; i < frames_at_once; ++i) {
        if (at >= i && at - i < lags_at_once)
          held[at - i] = hn::MulAdd(x[n + i], y[n + at], held[at - i]);
      }
    }
  }
  for (std::size_t lag = 0; lag < lags_at_once; ++lag) sums[lag] = held[lag];
}

void correlate_segment(const SegmentWindow& window, Pair<const float*> matrices,
                       float* correlations, float* amplitudes) {
  constexpr std::size_t lags = 2 * reach + 1;
  constexpr std::size_t spare = lags_at_once;  // The last turn goes past the last lag.
  const std::size_t frames = window.weights.size();
  Vector<float> x[SegmentWindow::longest], y[SegmentWindow::longest + lags + spare];
  for (std::size_t i = 0; i < reach; ++i) y[i] = splat(0.0F);
  for (std::size_t i = reach + frames; i < frames + lags + spare; ++i) y[i] = splat(0.0F);

  for (std::size_t band = 0; band < group_bands; band += lanes<float>) {
    const Vector<float> clean_rms = cut_out(window, matrices.clean + band, x);
    const Vector<float> amplitude = hn::Mul(clean_rms, splat(std::numbers::sqrt2_v<float>));
    store(amplitude, amplitudes + band);
    if (hn::AllFalse(Tag<float>(), hn::Gt(amplitude, splat(audible_db)))) continue;

    const Vector<float> both =
        hn::Mul(clean_rms, cut_out(window, matrices.processed + band, y + reach));
    Vector<float> sums[lags + spare];
    for (std::size_t lag = 0; lag < lags; lag += lags_at_once)
      correlate_lags(x, y + lag, frames, sums + lag);
    Vector<float> highest = splat(0.0F);
    for (std::size_t lag = 0; lag < lags; ++lag) {
      const float unbiasing = window.unbiasing[lag < reach ? reach - lag : lag - reach];
      highest = hn::Max(highest, hn::Mul(hn::Abs(sums[lag]), splat(unbiasing)));
    }
    store(
        hn::IfThenElseZero(hn::Gt(both, splat(0.0F)), hn::Min(hn::Div(highest, both), splat(1.0F))),
        correlations + band);
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(weigh_frames);
HWY_EXPORT(correlate_segment);

void weighted_mean(const SegmentWindow& window, const float* matrix, float* means) {
  HWY_DYNAMIC_DISPATCH(weigh_frames)(window, matrix, means);
}

void correlate_vibrations(const SegmentWindow& window, Pair<const float*> matrices,
                          float* correlations, float* amplitudes) {
  HWY_DYNAMIC_DISPATCH(correlate_segment)(window, matrices, correlations, amplitudes);
}

}  // namespace earflow::dsp
#endif
