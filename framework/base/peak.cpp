#include "base/peak.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "base/peak.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace earflow::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// As integers, magnitudes sort as they do as floats, with infinity and then NaN on top.
std::int32_t peak_bits(const float* samples, std::size_t count) {
  const hn::ScalableTag<float> floats;
  const hn::ScalableTag<std::int32_t> integers;
  const std::size_t lanes = hn::Lanes(floats);
  const auto at = [&](std::size_t i) HWY_ATTR {
    return hn::BitCast(integers, hn::Abs(hn::LoadU(floats, samples + i)));
  };
  auto highests = hn::Zero(integers);
  // Goes backwards, since the end was written last and is the likeliest to be in the L1 cache.
  for (; count >= 4 * lanes; count -= 4 * lanes) {
    const std::size_t i = count - 4 * lanes;
    highests = hn::Max(highests, hn::Max(hn::Max(at(i), at(i + lanes)),
                                         hn::Max(at(i + 2 * lanes), at(i + 3 * lanes))));
  }
  std::int32_t highest = hn::GetLane(hn::MaxOfLanes(integers, highests));
  for (std::size_t i = 0; i < count; ++i) {
    highest = std::max(highest, std::bit_cast<std::int32_t>(std::abs(samples[i])));
  }
  return highest;
}

}  // namespace earflow::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow {

HWY_EXPORT(peak_bits);

float peak(std::span<const float> samples) {
  return std::bit_cast<float>(HWY_DYNAMIC_DISPATCH(peak_bits)(samples.data(), samples.size()));
}

std::size_t first_not_finite(std::span<const float> samples) {
  const auto found =
      std::find_if(samples.begin(), samples.end(), [](float x) { return !std::isfinite(x); });
  return static_cast<std::size_t>(found - samples.begin());
}

std::size_t silence_not_finite(std::span<float> samples, float silence) {
  if (std::isfinite(peak(samples))) return 0;
  std::size_t count = 0;
  for (float& sample : samples) {
    if (std::isfinite(sample)) continue;
    sample = silence;
    ++count;
  }
  return count;
}

}  // namespace earflow
#endif
