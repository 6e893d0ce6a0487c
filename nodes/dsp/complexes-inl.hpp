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

template <class T>
struct Complexes {
  Vector<T> re, im;
};

/// The imaginary parts lie `apart` values after the real ones.
template <class T>
HWY_INLINE Complexes<T> load_complexes(const T* from, std::size_t apart = lanes<T>) {
  return {load(from), load(from + apart)};
}

template <class T>
HWY_INLINE void store(Complexes<T> z, T* to) {
  store(z.re, to);
  store(z.im, to + lanes<T>);
}

template <class T>
HWY_INLINE Complexes<T> plus(Complexes<T> a, Complexes<T> b) {
  return {hn::Add(a.re, b.re), hn::Add(a.im, b.im)};
}
template <class T>
HWY_INLINE Complexes<T> minus(Complexes<T> a, Complexes<T> b) {
  return {hn::Sub(a.re, b.re), hn::Sub(a.im, b.im)};
}

/// a + j b and a - j b.
template <class T>
HWY_INLINE Complexes<T> plus_j(Complexes<T> a, Complexes<T> b) {
  return {hn::Sub(a.re, b.im), hn::Add(a.im, b.re)};
}
template <class T>
HWY_INLINE Complexes<T> minus_j(Complexes<T> a, Complexes<T> b) {
  return {hn::Add(a.re, b.im), hn::Sub(a.im, b.re)};
}

template <class T>
HWY_INLINE Complexes<T> times(Complexes<T> a, Complexes<T> w) {
  return {hn::NegMulAdd(a.im, w.im, hn::Mul(a.re, w.re)),
          hn::MulAdd(a.im, w.re, hn::Mul(a.re, w.im))};
}

template <class T>
HWY_INLINE Complexes<T> times_conjugate(Complexes<T> a, Complexes<T> w) {
  return {hn::MulAdd(a.im, w.im, hn::Mul(a.re, w.re)),
          hn::NegMulAdd(a.re, w.im, hn::Mul(a.im, w.re))};
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
