// Highway's functions hold within a range. These hold for any value, as those of <cmath> do.
// Included once for each instruction set.
#if defined(EARFLOW_DSP_VECTOR_MATH_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef EARFLOW_DSP_VECTOR_MATH_INL
#undef EARFLOW_DSP_VECTOR_MATH_INL
#else
#define EARFLOW_DSP_VECTOR_MATH_INL
#endif

#include <hwy/contrib/math/math-inl.h>

#include <limits>
#include <numbers>

#include "dsp/band_vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

template <class V>
using Element = hn::TFromV<V>;

template <class V>
HWY_INLINE V all(double value) {
  return hn::Set(hn::DFromV<V>(), static_cast<Element<V>>(value));
}
template <class V>
HWY_INLINE V not_a_number() {
  return all<V>(std::numeric_limits<double>::quiet_NaN());
}

/// `result`, except where `x` is a NaN.
template <class V>
HWY_INLINE V unless_nan(V x, V result) {
  return hn::IfThenElse(hn::IsNaN(x), x, result);
}

template <class V>
HWY_INLINE V least(V a, V b) {
  return unless_nan(a, unless_nan(b, hn::Min(a, b)));
}
template <class V>
HWY_INLINE V greatest(V a, V b) {
  return unless_nan(a, unless_nan(b, hn::Max(a, b)));
}

template <class V>
HWY_INLINE V signum(V x) {
  return hn::IfThenElse(hn::Gt(hn::Abs(x), all<V>(0)), hn::CopySign(all<V>(1), x), x);
}
/// With the sign of `y`, also where rounding leaves a trace on the other side of 0.
template <class V>
HWY_INLINE V modulo(V x, V y) {
  return hn::CopySign(hn::NegMulAdd(y, hn::Floor(hn::Div(x, y)), x), y);
}

template <class V>
HWY_INLINE V exponential(V x) {
  const V limit = all<V>(sizeof(Element<V>) == sizeof(float) ? 88.7 : 706);
  const V result = hn::Exp(hn::DFromV<V>(), hn::Min(hn::Max(x, hn::Neg(limit)), limit));
  return unless_nan(x, hn::IfThenElse(hn::Gt(x, limit), all<V>(HUGE_VAL),
                                      hn::IfThenZeroElse(hn::Lt(x, hn::Neg(limit)), result)));
}

template <class V>
HWY_INLINE V logarithm(V x) {
  const V zero = all<V>(0);
  const V inside = hn::IfThenElse(hn::IsInf(x), x, hn::Log(hn::DFromV<V>(), x));
  return hn::IfThenElse(hn::Gt(x, zero), inside,
                        hn::IfThenElse(hn::Eq(x, zero), all<V>(-HUGE_VAL), not_a_number<V>()));
}

/// The factor makes up for what 1 + x has lost by rounding.
template <class V>
HWY_INLINE V logarithm_of_1_plus(V x) {
  const V sum = hn::Add(x, all<V>(1));
  const V kept = hn::Sub(sum, all<V>(1));
  const V factor = hn::IfThenElse(hn::Eq(kept, x), all<V>(1), hn::Div(x, kept));
  return hn::IfThenElse(hn::Eq(kept, all<V>(0)), x, hn::Mul(logarithm(sum), factor));
}

template <class V>
HWY_INLINE V power(V base, V exponent) {
  const V zero = all<V>(0);
  const V one = all<V>(1);
  V size = exponential(hn::Mul(exponent, logarithm(hn::Abs(base))));
  size = hn::IfThenElse(hn::Or(hn::Eq(exponent, zero), hn::Eq(hn::Abs(base), one)), one, size);
  const auto negative = hn::Lt(base, zero);
  if (hn::AllFalse(hn::DFromV<V>(), negative)) return size;
  const auto is_whole = [](V value) HWY_ATTR { return hn::Eq(hn::Round(value), value); };
  const V of_negative =
      hn::IfThenElse(is_whole(hn::Mul(exponent, all<V>(0.5))), size,
                     hn::IfThenElse(is_whole(exponent), hn::Neg(size), not_a_number<V>()));
  return hn::IfThenElse(negative, of_negative, size);
}

inline constexpr int mantissa_bits = std::numeric_limits<float>::digits - 1;

HWY_INLINE Vector<float> line(float offset, float slope, Vector<float> x) {
  return hn::MulAdd(splat(slope), x, splat(offset));
}

/// Within 5e-8 and a rounding, for a positive, finite x. It is several times as fast as
/// `logarithm`.
HWY_INLINE Vector<float> binary_log(Vector<float> x) {
  // x = (1 + f) 2^exponent, where 1 + f lies between the roots of 1/2 and of 2.
  const hn::RebindToSigned<Tag<float>> whole;
  const auto bits = hn::BitCast(whole, x);
  const auto exponent = hn::ShiftRight<mantissa_bits>(
      hn::Sub(bits, hn::BitCast(whole, splat(std::numbers::sqrt2_v<float> / 2))));
  const Vector<float> f =
      hn::Sub(hn::BitCast(Tag<float>(), hn::Sub(bits, hn::ShiftLeft<mantissa_bits>(exponent))),
              splat(1.0F));
  // The minimax polynomial for log2(1 + f), in Estrin's order so that little waits.
  const Vector<float> f2 = hn::Mul(f, f);
  const Vector<float> low =
      hn::MulAdd(line(0.480939445F, -0.360087215F, f), f2, line(1.44269477F, -0.721357149F, f));
  const Vector<float> high =
      hn::MulAdd(line(0.236890336F, -0.145744364F, f), f2, line(0.286707462F, -0.25006906F, f));
  return hn::MulAdd(hn::MulAdd(high, hn::Mul(f2, f2), low), f,
                    hn::ConvertTo(Tag<float>(), exponent));
}

inline constexpr float exponent_bias = 127;

/// Splits 2^x into scale (1 + rest), with a whole power of 2 as the `scale`, and returns `offset` +
/// rest. For an x from -127 to 128.
HWY_INLINE Vector<float> split_binary_exp(Vector<float> x, float offset, Vector<float>& scale) {
  // Adding 1.5 * 2^23 rounds to a whole number, and leaves that in the lowest bits. Those become a
  // float's exponent, whose two ends stand for 0 and infinity.
  const Vector<float> rounder = splat(0x1.8p23F + exponent_bias);
  const Vector<float> rounded = hn::Add(x, rounder);
  const Vector<float> f = hn::Sub(x, hn::Sub(rounded, rounder));
  scale = hn::BitCast(Tag<float>(), hn::ShiftLeft<mantissa_bits>(
                                        hn::BitCast(hn::RebindToUnsigned<Tag<float>>(), rounded)));
  const Vector<float> f2 = hn::Mul(f, f);
  const Vector<float> high =
      hn::MulAdd(line(0.00967151266F, 0.00132647269F, f), f2, line(0.240222421F, 0.0555073374F, f));
  return hn::MulAdd(high, f2, line(offset, 0.693146978F, f));
}

/// 2^x within 1e-7 of itself and a rounding, for any x but a NaN.
HWY_INLINE Vector<float> binary_exp(Vector<float> x) {
  Vector<float> scale;
  x = hn::Min(hn::Max(x, splat(-exponent_bias)), splat(exponent_bias + 1));
  const Vector<float> mantissa = split_binary_exp(x, 1, scale);
  return hn::Mul(mantissa, scale);
}

/// 2^x - 1 within 1e-6 of itself, however small that is. For an x from -127 to 127.
HWY_INLINE Vector<float> binary_exp_minus_1(Vector<float> x) {
  Vector<float> scale;
  const Vector<float> rest = split_binary_exp(x, 0, scale);
  return hn::MulAdd(rest, scale, hn::Sub(scale, splat(1.0F)));
}

/// `power`, for a positive exponent that is not whole.
HWY_INLINE Vector<float> fractional_power(Vector<float> base, Vector<float> exponent) {
  const Vector<float> zero = splat(0.0F);
  return hn::IfThenElse(hn::And(hn::Gt(base, zero), hn::Lt(base, splat(HUGE_VALF))),
                        binary_exp(hn::Mul(exponent, binary_log(base))),
                        hn::IfThenElse(hn::Lt(base, zero), not_a_number<Vector<float>>(), base));
}

template <class V>
HWY_INLINE V hyperbolic_tangent(V x) {
  const V flat = all<V>(20);  // From here on it rounds to 1.
  return unless_nan(x, hn::Tanh(hn::DFromV<V>(), hn::Min(hn::Max(x, hn::Neg(flat)), flat)));
}

/// The same angle within a turn of 0, as exact as `x` itself is. An infinity gives a NaN.
template <class V>
HWY_INLINE V within_a_turn(V x) {
  constexpr double turn = 2 * std::numbers::pi;
  constexpr double rest_of_turn = 2.4492935982947064e-16;  // What the double lacks.
  const V turns = hn::Round(hn::Mul(x, all<V>(1 / turn)));
  const V angle = hn::NegMulAdd(turns, all<V>(rest_of_turn), hn::NegMulAdd(turns, all<V>(turn), x));
  return unless_nan(angle, hn::Min(hn::Max(angle, all<V>(-turn)), all<V>(turn)));
}
template <class V>
HWY_INLINE V sine(V x) {
  const V angle = within_a_turn(x);
  return unless_nan(angle, hn::Sin(hn::DFromV<V>(), angle));
}
template <class V>
HWY_INLINE V cosine(V x) {
  const V angle = within_a_turn(x);
  return unless_nan(angle, hn::Cos(hn::DFromV<V>(), angle));
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
