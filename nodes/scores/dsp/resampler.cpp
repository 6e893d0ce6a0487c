#include "scores/dsp/resampler.hpp"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scores/dsp/resampler.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/shuffles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// The lanes add up to the dot product.
HWY_INLINE Vector<float> dot_by_lane(const float* row, const float* input, std::size_t taps) {
  Vector<float> even = splat(0.0F), odd = even;
  for (std::size_t i = 0; i < taps; i += 2 * lanes<float>) {
    even = hn::MulAdd(load(row + i), load(input + i), even);
    odd = hn::MulAdd(load(row + i + lanes<float>), load(input + i + lanes<float>), odd);
  }
  return hn::Add(even, odd);
}

/// For a row that reaches beyond an end of the input, where there is silence.
float dot_at_an_end(std::span<const float> row, std::span<const float> input,
                    std::ptrdiff_t first) {
  const std::ptrdiff_t end = std::min(first + std::ssize(row), std::ssize(input));
  float sum = 0;
  for (std::ptrdiff_t n = std::max<std::ptrdiff_t>(first, 0); n < end; ++n)
    sum += row.data()[n - first] * input.data()[n];
  return sum;
}

void resample_whole(const Resampler& resampler, std::span<const float> input,
                    std::span<float> output) {
  constexpr std::size_t width = lanes<float>;
  const PolyphaseDesign& design = resampler.design;
  // Places on the fine grid are in fixed point. A filter that ends between two points takes the
  // earlier one, which is less than a thousandth of a frame away.
  constexpr int fraction_bits = 32;
  const std::uint64_t frame = design.phases << fraction_bits;
  const auto step = static_cast<std::uint64_t>(std::ldexp(design.step, fraction_bits));
  const auto step_frames = static_cast<std::ptrdiff_t>(step / frame);
  const std::uint64_t step_rest = step % frame;
  const auto taps = static_cast<std::ptrdiff_t>(resampler.taps);
  std::uint64_t phase = design.reach % design.phases << fraction_bits;
  std::ptrdiff_t oldest = static_cast<std::ptrdiff_t>(design.reach / design.phases) + 1 - taps;

  for (std::size_t first = 0; first < output.size(); first += width) {
    Vector<float> sums[width];
    for (Vector<float>& sum : sums) {
      const float* row = resampler.table.data() + (phase >> fraction_bits) * resampler.taps;
      if (oldest >= 0 && oldest + taps <= std::ssize(input)) {
        sum = dot_by_lane(row, input.data() + oldest, resampler.taps);
      } else {
        sum = splat(dot_at_an_end({row, resampler.taps}, input, oldest) / width);
      }
      phase += step_rest;
      const bool carries = phase >= frame;
      phase -= carries ? frame : 0;
      oldest += step_frames + (carries ? 1 : 0);
    }
    store(fold_rows<width>([&](std::size_t i) HWY_ATTR { return sums[i]; }), &output[first]);
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(resample_whole);

Resampler::Resampler(const PolyphaseDesign& filter)
    : design(filter),
      taps(2 * padded(design.reach / design.phases + 1)),
      table(design.phases * taps) {
  const std::vector<double> h = design.prototype();
  for (std::size_t i = 0; i < h.size(); ++i)
    table[i % design.phases * taps + taps - 1 - i / design.phases] = static_cast<float>(h[i]);
}

std::size_t Resampler::length(std::size_t frames) const {
  return static_cast<std::size_t>(
      std::ceil(static_cast<double>(frames * design.phases) / design.step));
}

std::vector<float> Resampler::run(std::span<const float> input) const {
  if (!changes_rate()) return {input.begin(), input.end()};
  std::vector<float> output(padded(length(input.size())));
  HWY_DYNAMIC_DISPATCH(resample_whole)(*this, input, output);
  output.resize(length(input.size()));
  return output;
}

}  // namespace earflow::dsp
#endif
