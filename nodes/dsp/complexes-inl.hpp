// Vectors of complex numbers, as spectra hold them. Included once for each instruction set.
#if defined(EARFLOW_DSP_COMPLEXES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef EARFLOW_DSP_COMPLEXES_INL
#undef EARFLOW_DSP_COMPLEXES_INL
#else
#define EARFLOW_DSP_COMPLEXES_INL
#endif

#include "dsp/band_vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

struct Complexes {
  Vector<float> re, im;
};

/// The imaginary parts lie `apart` floats after the real ones.
HWY_INLINE Complexes load_complexes(const float* from, std::size_t apart = lanes<float>) {
  return {load(from), load(from + apart)};
}

HWY_INLINE void store(Complexes z, float* to) {
  store(z.re, to);
  store(z.im, to + lanes<float>);
}

HWY_INLINE Complexes plus(Complexes a, Complexes b) {
  return {hn::Add(a.re, b.re), hn::Add(a.im, b.im)};
}
HWY_INLINE Complexes minus(Complexes a, Complexes b) {
  return {hn::Sub(a.re, b.re), hn::Sub(a.im, b.im)};
}

/// a + j b and a - j b.
HWY_INLINE Complexes plus_j(Complexes a, Complexes b) {
  return {hn::Sub(a.re, b.im), hn::Add(a.im, b.re)};
}
HWY_INLINE Complexes minus_j(Complexes a, Complexes b) {
  return {hn::Add(a.re, b.im), hn::Sub(a.im, b.re)};
}

HWY_INLINE Complexes times(Complexes a, Complexes w) {
  return {hn::NegMulAdd(a.im, w.im, hn::Mul(a.re, w.re)),
          hn::MulAdd(a.im, w.re, hn::Mul(a.re, w.im))};
}

HWY_INLINE Complexes times_conjugate(Complexes a, Complexes w) {
  return {hn::MulAdd(a.im, w.im, hn::Mul(a.re, w.re)),
          hn::NegMulAdd(a.re, w.im, hn::Mul(a.im, w.re))};
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
