#include "meters/dsp/true_peak.hpp"

#include <algorithm>

#include "dsp/windows.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "meters/dsp/true_peak.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/band_vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// Of `count` samples, and of the three filters' outputs there. `input` reaches back by `taps`, and
/// on to a whole vector.
float find_true_peak(std::array<const float*, 3> phases, std::size_t taps, const float* input,
                     std::size_t count) {
  Vector<float> highest = splat(0.0F);
  for (std::size_t n = 0; n < count; n += lanes<float>) {
    std::array sums{splat(0.0F), splat(0.0F), splat(0.0F)};
    for (std::size_t k = 0; k < taps; ++k) {
      const Vector<float> x = load(input + n - k);
      each<3>([&](std::size_t p)
                  HWY_ATTR { sums[p] = hn::MulAdd(splat(phases[p][k]), x, sums[p]); });
    }
    Vector<float> here = hn::Abs(load(input + n));
    each<3>([&](std::size_t p) HWY_ATTR { here = hn::Max(here, hn::Abs(sums[p])); });
    highest = hn::Max(highest, hn::IfThenElseZero(hn::FirstN(Tag<float>(), count - n), here));
  }
  return hn::GetLane(hn::MaxOfLanes(Tag<float>(), highest));
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(find_true_peak);

/// The filters are flat within 0.01 dB up to 0.43 of the rate.
TruePeak::TruePeak() {
  constexpr double beta = 6.5;
  constexpr double reach = taps / 2.0;
  for (std::size_t phase = 1; phase < oversampling; ++phase) {
    for (std::size_t k = 0; k < taps; ++k) {
      const double place =
          static_cast<double>(k) + static_cast<double>(phase) / oversampling - reach;
      phases_[phase - 1][k] = static_cast<float>(sinc(place) * kaiser(place / reach, beta));
    }
  }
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
