#include "meters/dsp/true_peak.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "meters/dsp/true_peak.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/band_vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// The largest magnitude among `count` samples and the three filters' outputs for them. `input`
/// must be readable from `taps` samples earlier, and up to a whole pair of vectors. A pair at a
/// time gives six sums that do not wait for each other.
float find_true_peak(std::array<const float*, 3> phases, std::size_t taps, const float* input,
                     std::size_t count) {
  constexpr std::size_t width = lanes<float>;
  Vector<float> highest = splat(0.0F);
  for (std::size_t n = 0; n < count; n += 2 * width) {
    Vector<float> sums[6];
    each<6>([&](std::size_t i) HWY_ATTR { sums[i] = splat(0.0F); });
    for (std::size_t k = 0; k < taps; ++k) {
      const Vector<float> x[]{load(input + n - k), load(input + n + width - k)};
      each<6>([&](std::size_t i)
                  HWY_ATTR { sums[i] = hn::MulAdd(splat(phases[i / 2][k]), x[i % 2], sums[i]); });
    }
    each<6>([&](std::size_t i) HWY_ATTR {
      const std::size_t first = n + i % 2 * width;
      const auto is_given = hn::FirstN(Tag<float>(), count - std::min(count, first));
      highest = hn::Max(
          highest,
          hn::IfThenElseZero(is_given, hn::Max(hn::Abs(sums[i]), hn::Abs(load(input + first)))));
    });
  }
  return hn::GetLane(hn::MaxOfLanes(Tag<float>(), highest));
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(find_true_peak);

TruePeak::TruePeak() {
  for (std::size_t phase = 1; phase < true_peak_meter.factor; ++phase)
    std::ranges::copy(true_peak_meter.filter(phase), phases_[phase - 1].begin());
}

void TruePeak::add(std::span<const float> samples) {
  while (!samples.empty()) {
    const std::size_t count = std::min(samples.size(), piece);
    std::copy_n(samples.begin(), count, &recent_[taps]);
    peak_ = std::max(peak_, HWY_DYNAMIC_DISPATCH(find_true_peak)(
                                {phases_[0].data(), phases_[1].data(), phases_[2].data()}, taps,
                                &recent_[taps], count));
    std::copy_n(&recent_[count], taps, recent_.begin());
    samples = samples.subspan(count);
  }
}

void TruePeak::finish() { add(std::array<float, taps>{}); }

}  // namespace earflow::dsp
#endif
