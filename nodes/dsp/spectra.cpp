#include "dsp/spectra.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/spectra.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/complexes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// Keeps the four real products apart, so that none waits for another's addition.
struct ComplexSum {
  Vector<float> re_re, re_im, im_re, im_im;

  HWY_INLINE void add_product(Complexes<float> a, Complexes<float> b) {
    re_re = hn::MulAdd(a.re, b.re, re_re);
    re_im = hn::MulAdd(a.re, b.im, re_im);
    im_re = hn::MulAdd(a.im, b.re, im_re);
    im_im = hn::MulAdd(a.im, b.im, im_im);
  }
  HWY_INLINE Complexes<float> total() const {
    return {hn::Sub(re_re, im_im), hn::Add(re_im, im_re)};
  }
};

/// `at` is where one vector of complex numbers lies within its tile.
HWY_INLINE void finish_trailing(const ProductSum& job, std::size_t index, std::size_t at) {
  const std::size_t tile = job.trailing + index;
  const Complexes<float> product =
      times(load_complexes(job.filter.tiles(tile) + at),
            load_complexes(job.history.tiles(tile) + job.newest * spectrum_tile + at));
  store(plus(load_complexes(job.ahead + index * spectrum_tile + at), product),
        job.sum + tile * spectrum_tile + at);
}

HWY_INLINE void sum_leading(const ProductSum& job, std::size_t index, std::size_t at) {
  const std::size_t tile = job.leading + index;
  const float* filter = job.filter.tiles(tile) + at;
  const float* history = job.history.tiles(tile) + at;
  const Vector<float> zero = splat(0.0F);
  ComplexSum now{zero, zero, zero, zero}, next = now;

  std::size_t slot = job.newest;
  Complexes<float> input = load_complexes(history + slot * spectrum_tile);
  now.add_product(load_complexes(filter), input);
  for (std::size_t k = 1; k < job.filter.count(); ++k) {
    const Complexes<float> partition = load_complexes(filter + k * spectrum_tile);
    next.add_product(partition, input);
    if (++slot == job.history.count()) slot = 0;
    input = load_complexes(history + slot * spectrum_tile);
    now.add_product(partition, input);
  }
  store(now.total(), job.sum + tile * spectrum_tile + at);
  store(next.total(), job.ahead + index * spectrum_tile + at);
}

void sum_products(const ProductSum& job, std::size_t first, std::size_t end) {
  for (std::size_t index = first; index < end; ++index) {
    for (std::size_t at = 0; at < spectrum_tile; at += 2 * lanes<float>) {
      finish_trailing(job, index, at);
      sum_leading(job, index, at);
    }
  }
}

void spread_tiles(std::span<const float> spectrum, std::size_t stride, float* to) {
  for (std::size_t start = 0; start < spectrum.size(); start += spectrum_tile, to += stride) {
    for (std::size_t at = 0; at < spectrum_tile; at += lanes<float>)
      store(load(&spectrum[start + at]), to + at);
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(sum_products);
HWY_EXPORT(spread_tiles);

void Spectra::set(std::size_t index, std::span<const float> spectrum) {
  float* first = &tiles_[index * spectrum_tile];
  HWY_DYNAMIC_DISPATCH(spread_tiles)(spectrum, count_ * spectrum_tile, first);
}

void ProductSum::work_out(std::size_t first, std::size_t end) const {
  HWY_DYNAMIC_DISPATCH(sum_products)(*this, first, end);
}

}  // namespace earflow::dsp
#endif
