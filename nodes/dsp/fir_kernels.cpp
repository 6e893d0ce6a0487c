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

void run_products(const float* a, const float* b, std::size_t bins, std::size_t count, float* sum) {
  for (std::size_t bin = 0; bin < bins; bin += lanes<float>) {
    Vector<float> re = load(sum + bin), im = load(sum + bins + bin);
    Vector<float> less_re = splat(0.0F), more_im = less_re;
    for (std::size_t i = bin; i < 2 * bins * count; i += 2 * bins) {
      const Vector<float> a_re = load(a + i), a_im = load(a + bins + i);
      const Vector<float> b_re = load(b + i), b_im = load(b + bins + i);
      re = hn::MulAdd(a_re, b_re, re);
      im = hn::MulAdd(a_re, b_im, im);
      less_re = hn::MulAdd(a_im, b_im, less_re);
      more_im = hn::MulAdd(a_im, b_re, more_im);
    }
    store(hn::Sub(re, less_re), sum + bin);
    store(hn::Add(im, more_im), sum + bins + bin);
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(run_direct);
HWY_EXPORT(run_head);
HWY_EXPORT(run_products);

void convolve_directly(std::span<const float> taps, const float* input, std::size_t count,
                       float* output) {
  HWY_DYNAMIC_DISPATCH(run_direct)(taps, input, count, output);
}

void convolve_head(const Head& taps, const float* input, std::size_t count, float* output) {
  HWY_DYNAMIC_DISPATCH(run_head)(taps.data(), input, count, output);
}

void add_products(const float* a, const float* b, std::size_t bins, std::size_t count, float* sum) {
  HWY_DYNAMIC_DISPATCH(run_products)(a, b, bins, count, sum);
}

}  // namespace earflow::dsp
#endif
