#include "dsp/mixing.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/mixing.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/band_vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

constexpr std::size_t width = lanes<float>;

void scale_all(std::span<const float> input, float gain, float* output) {
  std::size_t i = 0;
  for (; i + width <= input.size(); i += width) {
    store(hn::Mul(load(&input[i]), splat(gain)), output + i);
  }
  for (; i < input.size(); ++i) output[i] = input[i] * gain;
}

void scale_rows(std::span<const float> input, std::span<const float> gains, float* output) {
  const std::size_t bands = gains.size();
  if (bands == 1) return scale_all(input, gains[0], output);
  for (std::size_t row = 0; row < input.size(); row += bands) {
    if (bands < width) {
      for (std::size_t b = 0; b < bands; ++b) output[row + b] = input[row + b] * gains[b];
      continue;
    }
    for (std::size_t slot = 0; slot < bands; slot += width) {
      const std::size_t b = std::min(slot, bands - width);
      store(hn::Mul(load(&input[row + b]), load(&gains[b])), output + row + b);
    }
  }
}

void add_rows(std::span<const float> input, std::span<float> output) {
  const std::size_t bands = input.size() / output.size();
  if (bands == 1) {
    for (std::size_t frame = 0; frame < output.size(); ++frame) output[frame] += input[frame];
    return;
  }
  for (std::size_t frame = 0; frame < output.size(); ++frame) {
    const float* row = &input[frame * bands];
    Vector<float> sums = splat(0.0F);
    std::size_t b = 0;
    for (; b + width <= bands; b += width) sums = hn::Add(sums, load(row + b));
    float sum = hn::GetLane(hn::SumOfLanes(Tag<float>(), sums));
    for (; b < bands; ++b) sum += row[b];
    output[frame] += sum;
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(scale_rows);
HWY_EXPORT(add_rows);

void scale_bands(std::span<const float> input, std::span<const float> gains,
                 std::span<float> output) {
  HWY_DYNAMIC_DISPATCH(scale_rows)(input, gains, output.data());
}

void add_bands(std::span<const float> input, std::span<float> output) {
  HWY_DYNAMIC_DISPATCH(add_rows)(input, output);
}

}  // namespace earflow::dsp
#endif
