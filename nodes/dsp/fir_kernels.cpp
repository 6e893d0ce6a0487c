#include "dsp/fir_kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/fir_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/band_vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

void run_direct(std::span<const float> taps, const float* input, std::size_t count, float* output) {
  for (std::size_t n = 0; n < count; n += lanes<float>) {
    const auto add_tap = [&](std::size_t k, Vector<float>& sum) HWY_ATTR {
      sum = hn::MulAdd(splat(taps[k]), load(input + n - k), sum);
    };
    // Four sums, so that none waits for its own last addition.
    Vector<float> a = splat(0.0F), b = a, c = a, d = a;
    std::size_t k = 0;
    for (; k + 4 <= taps.size(); k += 4) {
      add_tap(k, a);
      add_tap(k + 1, b);
      add_tap(k + 2, c);
      add_tap(k + 3, d);
    }
    for (; k < taps.size(); ++k) add_tap(k, a);
    store(hn::Add(hn::Add(a, b), hn::Add(c, d)), output + n);
  }
}

/// Taps that lie a whole vector apart need the same input vectors, so each is loaded once for all.
void run_head(const float* taps, const float* input, std::size_t count, float* output) {
  constexpr std::size_t width = lanes<float>;
  constexpr std::size_t vectors = 4;
  for (std::size_t n = 0; n < count; n += vectors * width) {
    Vector<float> sums[2][vectors];  // Two sets, so that none waits for its own last addition.
    for (std::size_t j = 0; j < vectors; ++j) sums[0][j] = sums[1][j] = splat(0.0F);
    for (std::size_t first = 0; first < width; ++first) {
      const float* from = input + n - first;
      Vector<float> x[vectors];
      for (std::size_t j = 1; j < vectors; ++j) x[j - 1] = load(from + j * width);
      HWY_UNROLL(32)
      for (std::size_t k = 0; k < head_taps; k += width) {
        for (std::size_t j = vectors - 1; j > 0; --j) x[j] = x[j - 1];
        x[0] = load(from - k);
        Vector<float>(&set)[vectors] = sums[k / width % 2];
        for (std::size_t j = 0; j < vectors; ++j)
          set[j] = hn::MulAdd(splat(taps[first + k]), x[j], set[j]);
      }
    }
    for (std::size_t j = 0; j < vectors; ++j)
      store(hn::Add(sums[0][j], sums[1][j]), output + n + j * width);
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(run_direct);
HWY_EXPORT(run_head);

void convolve_directly(std::span<const float> taps, const float* input, std::size_t count,
                       float* output) {
  HWY_DYNAMIC_DISPATCH(run_direct)(taps, input, count, output);
}

void convolve_head(const Head& taps, const float* input, std::size_t count, float* output) {
  HWY_DYNAMIC_DISPATCH(run_head)(taps.data(), input, count, output);
}

}  // namespace earflow::dsp
#endif
