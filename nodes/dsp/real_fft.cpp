// Radix 2: forwards by decimation in frequency, and back by decimation in time, so that the bins
// are never put in order. Real and imaginary parts lie apart, so each pass is whole vectors.
#include "dsp/real_fft.hpp"

#include <cmath>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/real_fft.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/band_vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

struct Complexes {
  Vector<float> re, im;
};

HWY_INLINE Complexes load_split(const float* from, std::size_t bins) {
  return {load(from), load(from + bins)};
}

HWY_INLINE void store_split(Complexes z, float* to, std::size_t bins) {
  store(z.re, to);
  store(z.im, to + bins);
}

HWY_INLINE Complexes plus(Complexes a, Complexes b) {
  return {hn::Add(a.re, b.re), hn::Add(a.im, b.im)};
}
HWY_INLINE Complexes minus(Complexes a, Complexes b) {
  return {hn::Sub(a.re, b.re), hn::Sub(a.im, b.im)};
}

HWY_INLINE Complexes times(Complexes a, Complexes w) {
  return {hn::NegMulAdd(a.im, w.im, hn::Mul(a.re, w.re)),
          hn::MulAdd(a.im, w.re, hn::Mul(a.re, w.im))};
}

HWY_INLINE Complexes times_conjugate(Complexes a, Complexes w) {
  return {hn::MulAdd(a.im, w.im, hn::Mul(a.re, w.re)),
          hn::NegMulAdd(a.re, w.im, hn::Mul(a.im, w.re))};
}

/// Lanes `half` apart become their sum and their difference.
HWY_INLINE Complexes butterflies_within(Complexes z, std::size_t half) {
  const hn::RebindToSigned<Tag<float>> whole;
  const auto lane = hn::Iota(whole, 0);
  const auto bit = hn::Set(whole, static_cast<std::int32_t>(half));
  const auto partner = hn::IndicesFromVec(Tag<float>(), hn::Xor(lane, bit));
  const Vector<float> sign = hn::IfThenElse(hn::RebindMask(Tag<float>(), hn::TestBit(lane, bit)),
                                            splat(-1.0F), splat(1.0F));
  return {hn::MulAdd(sign, z.re, hn::TableLookupLanes(z.re, partner)),
          hn::MulAdd(sign, z.im, hn::TableLookupLanes(z.im, partner))};
}

HWY_INLINE Complexes inner_twiddles(const RealFft::Tables& tables, std::size_t half) {
  return load_split(&tables.inner[2 * half * most_lanes], most_lanes);
}

void transform_forward(const RealFft::Tables& tables, const float* signal, float* z) {
  const std::size_t bins = tables.bins;
  for (std::size_t i = 0; i < bins; i += lanes<float>)
    store_split(times(load_split(signal + i, bins), load_split(&tables.twist[i], bins)), z + i,
                bins);
  for (std::size_t half = bins / 2; half >= lanes<float>; half /= 2) {
    for (float* group = z; group < z + bins; group += 2 * half) {
      for (std::size_t i = 0; i < half; i += lanes<float>) {
        const Complexes a = load_split(group + i, bins), b = load_split(group + half + i, bins);
        store_split(plus(a, b), group + i, bins);
        store_split(times(minus(a, b), load_split(&tables.twiddles[half + i], bins)),
                    group + half + i, bins);
      }
    }
  }
  for (std::size_t i = 0; i < bins && lanes < float >> 1; i += lanes<float>) {
    Complexes values = load_split(z + i, bins);
#pragma GCC unroll 4
    for (std::size_t half = lanes<float> / 2; half > 1; half /= 2)
      values = times(butterflies_within(values, half), inner_twiddles(tables, half));
    store_split(butterflies_within(values, 1), z + i, bins);
  }
}

void transform_back(const RealFft::Tables& tables, float* z, float* signal) {
  const std::size_t bins = tables.bins;
  for (std::size_t i = 0; i < bins && lanes < float >> 1; i += lanes<float>) {
    Complexes values = butterflies_within(load_split(z + i, bins), 1);
#pragma GCC unroll 4
    for (std::size_t half = 2; half < lanes<float>; half *= 2)
      values = butterflies_within(times_conjugate(values, inner_twiddles(tables, half)), half);
    store_split(values, z + i, bins);
  }
  for (std::size_t half = lanes<float>; half < bins; half *= 2) {
    for (float* group = z; group < z + bins; group += 2 * half) {
      for (std::size_t i = 0; i < half; i += lanes<float>) {
        const Complexes a = load_split(group + i, bins);
        const Complexes b = times_conjugate(load_split(group + half + i, bins),
                                            load_split(&tables.twiddles[half + i], bins));
        store_split(plus(a, b), group + i, bins);
        store_split(minus(a, b), group + half + i, bins);
      }
    }
  }
  for (std::size_t i = 0; i < bins; i += lanes<float>)
    store_split(times_conjugate(load_split(z + i, bins), load_split(&tables.twist[i], bins)),
                signal + i, bins);
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(transform_forward);
HWY_EXPORT(transform_back);

RealFft::RealFft(std::size_t size) {
  const std::size_t bins = size / 2;
  Tables tables{bins, Aligned<float>(size), Aligned<float>(size),
                Aligned<float>(2 * most_lanes * most_lanes)};
  const auto set = [](float* real, std::size_t apart, std::size_t numerator,
                      std::size_t denominator, double sign) {
    const double angle =
        sign * std::numbers::pi * static_cast<double>(numerator) / static_cast<double>(denominator);
    real[0] = static_cast<float>(std::cos(angle));
    real[apart] = static_cast<float>(std::sin(angle));
  };
  for (std::size_t i = 0; i < bins; ++i) set(&tables.twist[i], bins, i, size, 1);
  for (std::size_t half = 1; half < bins; half *= 2) {
    for (std::size_t i = 0; i < half; ++i) set(&tables.twiddles[half + i], bins, i, half, -1);
    for (std::size_t lane = 0; lane < most_lanes && half < most_lanes; ++lane)
      set(&tables.inner[2 * half * most_lanes + lane], most_lanes,
          (lane & half) != 0 ? lane % half : 0, half, -1);
  }
  tables_ = std::make_shared<const Tables>(std::move(tables));
}

void RealFft::forward(const float* signal, float* spectrum) const {
  HWY_DYNAMIC_DISPATCH(transform_forward)(*tables_, signal, spectrum);
}

void RealFft::inverse(float* spectrum, float* signal) const {
  HWY_DYNAMIC_DISPATCH(transform_back)(*tables_, spectrum, signal);
}

}  // namespace earflow::dsp
#endif
