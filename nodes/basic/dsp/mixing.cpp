#include "basic/dsp/mixing.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "basic/dsp/mixing.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/band_vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

constexpr std::size_t width = lanes<float>;

void scale_rows(std::span<const float> input, std::span<const float> gains, float* output) {
  for (std::size_t start = 0; start < input.size(); start += gains.size()) {
    const std::size_t count = std::min(gains.size(), input.size() - start);
    const float* from = &input[start];
    float* to = output + start;
    std::size_t i = 0;
#pragma GCC unroll 4
    for (; i + width <= count; i += width) store(hn::Mul(load(from + i), load(&gains[i])), to + i);
    for (; i < count; ++i) to[i] = from[i] * gains[i];
  }
}

/// Adds neighbouring lanes of `Count` vectors in a tree. With one for each lane, lane i then holds
/// the total of `row(i)`.
template <std::size_t Count, class Row>
HWY_INLINE Vector<float> fold_rows(const Row& row, std::size_t first = 0) {
#if HWY_TARGET != HWY_SCALAR
  if constexpr (Count > 1) {
    const Vector<float> low = fold_rows<Count / 2>(row, first);
    const Vector<float> high = fold_rows<Count / 2>(row, first + Count / 2);
    return hn::Add(hn::ConcatEven(Tag<float>(), high, low), hn::ConcatOdd(Tag<float>(), high, low));
  }
#endif
  return row(first);
}

void add_rows(std::span<const float> input, std::span<float> output) {
  const std::size_t bands = input.size() / output.size();
  if (bands == 1) {
    for (std::size_t frame = 0; frame < output.size(); ++frame) output[frame] += input[frame];
    return;
  }
  // As many frames at a time as there are lanes, so that their sums fold into one vector.
  const std::size_t whole = bands / width * width;
  for (std::size_t frame = 0; frame < output.size(); frame += width) {
    const std::size_t count = std::min(width, output.size() - frame);
    const float* rows = &input[frame * bands];
    std::array<float, width> sums;
    store(fold_rows<width>([&](std::size_t i) HWY_ATTR {
            const float* row = rows + std::min(i, count - 1) * bands;
            Vector<float> sum = whole > 0 ? load(row) : splat(0.0F);
            for (std::size_t b = width; b < whole; b += width) sum = hn::Add(sum, load(row + b));
            return sum;
          }),
          sums.data());
    for (std::size_t b = whole; b < bands; ++b) {
      for (std::size_t i = 0; i < count; ++i) sums[i] += rows[i * bands + b];
    }
    for (std::size_t i = 0; i < count; ++i) output[frame + i] += sums[i];
  }
}

/// `Count` vectors of bands at once, so that no sum waits for its own last addition.
template <std::size_t Count>
HWY_INLINE void square_vectors(std::span<const float> input, std::span<float> sums,
                               std::size_t& band) {
  for (; band + Count * width <= sums.size(); band += Count * width) {
    Vector<float> held[Count];
    for (std::size_t i = 0; i < Count; ++i) held[i] = load(&sums[band + i * width]);
    for (std::size_t row = band; row < input.size(); row += sums.size()) {
      for (std::size_t i = 0; i < Count; ++i) {
        const Vector<float> x = load(&input[row + i * width]);
        held[i] = hn::MulAdd(x, x, held[i]);
      }
    }
    for (std::size_t i = 0; i < Count; ++i) store(held[i], &sums[band + i * width]);
  }
}

void square_rows(std::span<const float> input, std::span<float> sums) {
  std::size_t band = 0;
  square_vectors<4>(input, sums, band);
  square_vectors<1>(input, sums, band);
  for (; band < sums.size(); ++band) {
    float sum = sums[band];
    for (std::size_t i = band; i < input.size(); i += sums.size()) sum += input[i] * input[i];
    sums[band] = sum;
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(scale_rows);
HWY_EXPORT(add_rows);
HWY_EXPORT(square_rows);

void scale_bands(std::span<const float> input, std::span<const float> gains,
                 std::span<float> output) {
  HWY_DYNAMIC_DISPATCH(scale_rows)(input, gains, output.data());
}

void add_bands(std::span<const float> input, std::span<float> output) {
  HWY_DYNAMIC_DISPATCH(add_rows)(input, output);
}

void add_squares(std::span<const float> input, std::span<float> sums) {
  HWY_DYNAMIC_DISPATCH(square_rows)(input, sums);
}

}  // namespace earflow::dsp
#endif
