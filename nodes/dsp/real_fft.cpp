// Forwards by decimation in frequency, and back by decimation in time, so that the bins are never
// put in order. Stores limit the speed, so a pass through memory does two stages of radix 2.
#include "dsp/real_fft.hpp"

#include <array>
#include <bit>
#include <complex>
#include <numbers>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/real_fft.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/complexes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// Lanes `half` apart become their sum and their difference.
template <class T>
HWY_INLINE Complexes<T> butterflies_within(Complexes<T> z, std::size_t half) {
  const hn::RebindToSigned<Tag<T>> whole;
  const auto lane = hn::Iota(whole, 0);
  const auto bit = hn::Set(whole, static_cast<hwy::MakeSigned<T>>(half));
  const auto partner = hn::IndicesFromVec(Tag<T>(), hn::Xor(lane, bit));
  const Vector<T> sign =
      hn::IfThenElse(hn::RebindMask(Tag<T>(), hn::TestBit(lane, bit)), splat(T{-1}), splat(T{1}));
  return {hn::MulAdd(sign, z.re, hn::TableLookupLanes(z.re, partner)),
          hn::MulAdd(sign, z.im, hn::TableLookupLanes(z.im, partner))};
}

template <class T>
HWY_INLINE Complexes<T> inner_twiddles(const FftTables<T>& tables, std::size_t half) {
  return load_complexes(&tables.inner[2 * half * most_lanes], most_lanes);
}

template <class T>
HWY_INLINE Complexes<T> twiddles(const FftTables<T>& tables, std::size_t half, std::size_t i) {
  return load_complexes(&tables.twiddles[half + i], tables.bins);
}

/// The stages that pair bins `2 * quarter` and then `quarter` apart, for the first `bins` of `z`.
/// `get(i)` gives the bins from i.
template <class T, class Get>
HWY_INLINE void split_in_four(const FftTables<T>& tables, std::size_t bins, std::size_t quarter,
                              Get get, T* z) {
  for (std::size_t i = 0; i < quarter; i += lanes<T>) {
    const Complexes<T> wide = twiddles(tables, 2 * quarter, i),
                       narrow = twiddles(tables, quarter, i);
    for (std::size_t at = i; at < bins; at += 4 * quarter) {
      const Complexes<T> a = get(at), b = get(at + quarter);
      const Complexes<T> c = get(at + 2 * quarter), d = get(at + 3 * quarter);
      store(plus(plus(a, c), plus(b, d)), z + 2 * at);
      store(times(minus(plus(a, c), plus(b, d)), narrow), z + 2 * (at + quarter));
      store(times(minus_j(minus(a, c), minus(b, d)), wide), z + 2 * (at + 2 * quarter));
      store(times(times(plus_j(minus(a, c), minus(b, d)), wide), narrow),
            z + 2 * (at + 3 * quarter));
    }
  }
}

/// Undoes `split_in_four`. `put(values, i)` takes the bins from i.
template <class T, class Put>
HWY_INLINE void join_four(const FftTables<T>& tables, std::size_t bins, std::size_t quarter,
                          const T* z, Put put) {
  for (std::size_t i = 0; i < quarter; i += lanes<T>) {
    const Complexes<T> wide = twiddles(tables, 2 * quarter, i),
                       narrow = twiddles(tables, quarter, i);
    for (std::size_t at = i; at < bins; at += 4 * quarter) {
      const auto get = [&](std::size_t k)
                           HWY_ATTR { return load_complexes(z + 2 * (at + k * quarter)); };
      const Complexes<T> a = get(0), b = times_conjugate(get(1), narrow);
      const Complexes<T> c = times_conjugate(get(2), wide);
      const Complexes<T> d = times_conjugate(times_conjugate(get(3), narrow), wide);
      put(plus(plus(a, b), plus(c, d)), at);
      put(plus_j(minus(a, b), minus(c, d)), at + quarter);
      put(minus(plus(a, b), plus(c, d)), at + 2 * quarter);
      put(minus_j(minus(a, b), minus(c, d)), at + 3 * quarter);
    }
  }
}

/// The stages that pair the lanes of one vector.
template <class T>
HWY_INLINE Complexes<T> split_within(const FftTables<T>& tables, Complexes<T> z) {
  if constexpr (lanes<T> == 1) return z;
#pragma GCC unroll 4
  for (std::size_t half = lanes<T> / 2; half > 1; half /= 2)
    z = times(butterflies_within(z, half), inner_twiddles(tables, half));
  return butterflies_within(z, 1);
}

template <class T>
HWY_INLINE Complexes<T> join_within(const FftTables<T>& tables, Complexes<T> z) {
  if constexpr (lanes<T> == 1) return z;
  z = butterflies_within(z, 1);
#pragma GCC unroll 4
  for (std::size_t half = 2; half < lanes<T>; half *= 2)
    z = butterflies_within(times_conjugate(z, inner_twiddles(tables, half)), half);
  return z;
}

/// Whether the stages between vectors are odd in number. The last, which pairs neighbouring
/// vectors, is then done with those within them.
template <class T>
HWY_INLINE bool has_odd_stage(std::size_t bins) {
  return std::countr_zero(bins / lanes<T>) % 2 == 1;
}

/// A part of a transform with at most so many bins stays in the first cache, with its twiddles.
template <class T>
constexpr std::size_t cached_bins = 16384 / (2 * sizeof(T));

/// Transforms one of the parts that a split has left. A large one is split again, and each of its
/// own parts is finished before the next is begun.
template <class T>
void split_part(const FftTables<T>& tables, std::size_t bins, T* z) {
  constexpr std::size_t width = lanes<T>;
  const auto get = [&](std::size_t i) HWY_ATTR { return load_complexes(z + 2 * i); };
  for (std::size_t quarter = bins / 4; quarter >= width; quarter /= 4) {
    split_in_four(tables, bins, quarter, get, z);
    if (bins <= cached_bins<T>) continue;
    for (std::size_t at = 0; at < bins; at += quarter) split_part(tables, quarter, z + 2 * at);
    return;
  }
  const bool odd = has_odd_stage<T>(bins);
  const std::size_t step = odd ? 2 * width : width;
  for (std::size_t i = 0; i < bins; i += step) {
    if (odd) {
      const Complexes<T> a = get(i), b = get(i + width);
      store(split_within(tables, plus(a, b)), z + 2 * i);
      store(split_within(tables, times(minus(a, b), twiddles(tables, width, 0))),
            z + 2 * (i + width));
    } else {
      store(split_within(tables, get(i)), z + 2 * i);
    }
  }
}

/// Undoes `split_part`.
template <class T>
void join_part(const FftTables<T>& tables, std::size_t bins, T* z) {
  constexpr std::size_t width = lanes<T>;
  const auto put = [&](Complexes<T> values, std::size_t i) HWY_ATTR { store(values, z + 2 * i); };
  std::size_t quarter = bins / 4;
  if (bins > cached_bins<T>) {
    for (std::size_t at = 0; at < bins; at += quarter) join_part(tables, quarter, z + 2 * at);
  } else {
    const bool odd = has_odd_stage<T>(bins);
    quarter = odd ? 2 * width : width;
    for (std::size_t i = 0; i < bins; i += quarter) {
      const Complexes<T> a = join_within(tables, load_complexes(z + 2 * i));
      if (odd) {
        const Complexes<T> b = times_conjugate(
            join_within(tables, load_complexes(z + 2 * (i + width))), twiddles(tables, width, 0));
        put(plus(a, b), i);
        put(minus(a, b), i + width);
      } else {
        put(a, i);
      }
    }
  }
  for (; quarter < bins; quarter *= 4) join_four(tables, bins, quarter, z, put);
}

template <class T>
HWY_INLINE void transform_forward(const FftTables<T>& tables, const T* re, const T* im, T* z) {
  const std::size_t bins = tables.bins, quarter = bins / 4;
  const auto twisted = [&](std::size_t i) HWY_ATTR {
    return times({load(re + i), load(im + i)}, load_complexes(&tables.twist[i], bins));
  };
  split_in_four(tables, bins, quarter, twisted, z);
  for (std::size_t at = 0; at < bins; at += quarter) split_part(tables, quarter, z + 2 * at);
}

template <class T>
HWY_INLINE void transform_back(const FftTables<T>& tables, T* z, T* re, T* im) {
  const std::size_t bins = tables.bins, quarter = bins / 4;
  const auto untwist = [&](Complexes<T> values, std::size_t i) HWY_ATTR {
    const Complexes<T> halves = times_conjugate(values, load_complexes(&tables.twist[i], bins));
    if (re != nullptr) store(halves.re, re + i);
    store(halves.im, im + i);
  };
  for (std::size_t at = 0; at < bins; at += quarter) join_part(tables, quarter, z + 2 * at);
  join_four(tables, bins, quarter, z, untwist);
}

// Highway cannot export a template.
void forward_floats(const FftTables<float>& tables, const float* re, const float* im, float* z) {
  transform_forward(tables, re, im, z);
}
void forward_doubles(const FftTables<double>& tables, const double* re, const double* im,
                     double* z) {
  transform_forward(tables, re, im, z);
}
void back_floats(const FftTables<float>& tables, float* z, float* re, float* im) {
  transform_back(tables, z, re, im);
}
void back_doubles(const FftTables<double>& tables, double* z, double* re, double* im) {
  transform_back(tables, z, re, im);
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

/// e^(j pi i / steps), as a coarse turn times a fine one. A sine and a cosine for each would take
/// several times as long as a transform does.
class HalfCircle {
 public:
  explicit HalfCircle(std::size_t steps) {
    const auto turn = [&](std::size_t i) {
      return std::polar(1.0,
                        std::numbers::pi * static_cast<double>(i) / static_cast<double>(steps));
    };
    for (std::size_t i = 0; i < fine_.size(); ++i) fine_[i] = turn(i);
    for (std::size_t i = 0; i < steps; i += fine_.size()) coarse_.push_back(turn(i));
  }

  std::complex<double> operator[](std::size_t i) const {
    return coarse_[i / fine_.size()] * fine_[i % fine_.size()];
  }

 private:
  std::array<std::complex<double>, 128> fine_;
  std::vector<std::complex<double>> coarse_;
};

HWY_EXPORT(forward_floats);
HWY_EXPORT(forward_doubles);
HWY_EXPORT(back_floats);
HWY_EXPORT(back_doubles);

template <class T>
RealFft<T>::RealFft(std::size_t size) {
  const std::size_t bins = size / 2;
  FftTables<T> tables{bins, Aligned<T>(size), Aligned<T>(size),
                      Aligned<T>(2 * most_lanes * most_lanes)};
  const HalfCircle circle(size);
  const auto set = [](T* real, std::size_t apart, std::complex<double> value) {
    real[0] = static_cast<T>(value.real());
    real[apart] = static_cast<T>(value.imag());
  };
  for (std::size_t i = 0; i < bins; ++i) set(&tables.twist[i], bins, circle[i]);
  for (std::size_t half = 1; half < bins; half *= 2) {
    const auto twiddle = [&, step = size / half](std::size_t i) {
      return std::conj(circle[i * step]);
    };
    for (std::size_t i = 0; i < half; ++i) set(&tables.twiddles[half + i], bins, twiddle(i));
    for (std::size_t lane = 0; lane < most_lanes && half < most_lanes; ++lane)
      set(&tables.inner[2 * half * most_lanes + lane], most_lanes,
          twiddle((lane & half) != 0 ? lane % half : 0));
  }
  tables_ = std::make_shared<const FftTables<T>>(std::move(tables));
}

template <class T>
void RealFft<T>::forward(const T* first_half, const T* second_half, T* spectrum) const {
  if constexpr (std::is_same_v<T, float>) {
    HWY_DYNAMIC_DISPATCH(forward_floats)(*tables_, first_half, second_half, spectrum);
  } else {
    HWY_DYNAMIC_DISPATCH(forward_doubles)(*tables_, first_half, second_half, spectrum);
  }
}

template <class T>
void RealFft<T>::inverse(T* spectrum, T* first_half, T* second_half) const {
  if constexpr (std::is_same_v<T, float>) {
    HWY_DYNAMIC_DISPATCH(back_floats)(*tables_, spectrum, first_half, second_half);
  } else {
    HWY_DYNAMIC_DISPATCH(back_doubles)(*tables_, spectrum, first_half, second_half);
  }
}

template class RealFft<float>;
template class RealFft<double>;

}  // namespace earflow::dsp
#endif
