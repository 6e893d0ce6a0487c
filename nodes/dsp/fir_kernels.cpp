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

void run_product(const float* a, const float* b, std::size_t bins, float* sum) {
  for (std::size_t re = 0, im = bins; re < bins; re += lanes<float>, im += lanes<float>) {
    const Vector<float> a_re = load(a + re), a_im = load(a + im);
    const Vector<float> b_re = load(b + re), b_im = load(b + im);
    store(hn::NegMulAdd(a_im, b_im, hn::MulAdd(a_re, b_re, load(sum + re))), sum + re);
    store(hn::MulAdd(a_im, b_re, hn::MulAdd(a_re, b_im, load(sum + im))), sum + im);
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(run_direct);
HWY_EXPORT(run_product);

void convolve_directly(std::span<const float> taps, const float* input, std::size_t count,
                       float* output) {
  HWY_DYNAMIC_DISPATCH(run_direct)(taps, input, count, output);
}

void add_product(const float* a, const float* b, std::size_t bins, float* sum) {
  HWY_DYNAMIC_DISPATCH(run_product)(a, b, bins, sum);
}

}  // namespace earflow::dsp
#endif
