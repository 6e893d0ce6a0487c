// Each lane has a window of its own, or a segment of its own. So no sum goes across lanes, and the
// code reads like that for a single one.
#include "scores/dsp/stoi_kernels.hpp"

#include <cmath>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scores/dsp/stoi_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/complexes-inl.hpp"
#include "dsp/shuffles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

constexpr std::size_t bins = StoiAnalysis::bins;
constexpr std::size_t bands = StoiAnalysis::bands;
constexpr std::size_t segment = StoiAnalysis::segment;

HWY_INLINE Complexes<float> twiddle(const StoiAnalysis& analysis, std::size_t bin) {
  return {splat(analysis.twiddles[bin].real()), splat(analysis.twiddles[bin].imag())};
}

/// Gives each lane a window, with the next lane's a hop later.
void take_windows(const StoiAnalysis& analysis, const float* sound, Vector<float>* frames) {
  for (std::size_t first = 0; first < StoiAnalysis::window_frames; first += lanes<float>) {
    Vector<float> rows[lanes<float>];
    for (std::size_t i = 0; i < lanes<float>; ++i)
      rows[i] = hn::Mul(load(&analysis.window[first]), load(sound + i * StoiAnalysis::hop + first));
    transpose<float>(rows);
    for (std::size_t i = 0; i < lanes<float>; ++i) frames[first + i] = rows[i];
  }
}

/// The Fourier transform of the even frames plus j times the odd ones, padded to twice their
/// number. It is by decimation in frequency, so a bin's place is its number with the bits reversed.
void transform(const StoiAnalysis& analysis, const Vector<float>* frames, Complexes<float>* z) {
  for (std::size_t i = 0; i < bins / 2; ++i) {
    z[i] = {frames[2 * i], frames[2 * i + 1]};
    z[i + bins / 2] = times(z[i], twiddle(analysis, 2 * i));
  }
  for (std::size_t half = bins / 4; half > 0; half /= 2) {
    for (std::size_t i = 0; i < half; ++i) {
      const Complexes<float> turn = twiddle(analysis, i * bins / half);
      for (std::size_t at = i; at < bins; at += 2 * half) {
        const Complexes<float> a = z[at], b = z[at + half];
        z[at] = plus(a, b);
        z[at + half] = times(minus(a, b), turn);
      }
    }
  }
}

/// Untangles one bin of the real signal's spectrum from that transform.
HWY_INLINE Vector<float> power_at(const StoiAnalysis& analysis, const Complexes<float>* z,
                                  std::size_t bin) {
  const Complexes<float> own = z[analysis.reversed[bin]];
  Complexes<float> mirrored = z[analysis.reversed[bins - bin]];
  mirrored.im = hn::Neg(mirrored.im);
  const Complexes<float> x =
      minus_j(plus(own, mirrored), times(minus(own, mirrored), twiddle(analysis, bin)));
  return hn::MulAdd(x.re, x.re, hn::Mul(x.im, x.im));
}

void find_envelopes(const StoiAnalysis& analysis, const float* sound, StoiEnvelopes& envelopes) {
  Vector<float> frames[StoiAnalysis::window_frames];
  Complexes<float> z[bins]{};  // On ARM, GCC cannot compile the implicit constructor.
  for (std::size_t first = 0; first < envelopes.windows; first += lanes<float>) {
    take_windows(analysis, sound + first * StoiAnalysis::hop, frames);
    transform(analysis, frames, z);
    for (std::size_t band = 0; band < bands; ++band) {
      Vector<float> power = splat(0.0F);
      for (std::size_t bin = analysis.first_bins[band]; bin < analysis.first_bins[band + 1]; ++bin)
        power = hn::Add(power, power_at(analysis, z, bin));
      store(hn::Sqrt(power), &envelopes.values[band * envelopes.stride + first]);
    }
  }
}

/// Some of the values of a segment: one band's over time, or one window's over the bands.
struct Series {
  Vector<float>* first;
  std::size_t count;
  std::size_t stride = 1;

  HWY_INLINE Vector<float>& operator[](std::size_t i) const { return first[i * stride]; }
};

Vector<float> dot(Series x, Series y) {
  Vector<float> sum = splat(0.0F);
  for (std::size_t i = 0; i < x.count; ++i) sum = hn::MulAdd(x[i], y[i], sum);
  return sum;
}

/// Never 0, so that silence can be divided by it, and stays silence.
HWY_INLINE Vector<float> norm(Series x) {
  return hn::Add(hn::Sqrt(dot(x, x)), splat(float{std::numeric_limits<double>::epsilon()}));
}

/// To a mean of 0 and a norm of 1. The dot product of two such series is their correlation.
void standardise(Series x) {
  Vector<float> sum = splat(0.0F);
  for (std::size_t i = 0; i < x.count; ++i) sum = hn::Add(sum, x[i]);
  const Vector<float> mean = hn::Div(sum, splat(static_cast<float>(x.count)));
  for (std::size_t i = 0; i < x.count; ++i) x[i] = hn::Sub(x[i], mean);
  const Vector<float> scale = hn::Div(splat(1.0F), norm(x));
  for (std::size_t i = 0; i < x.count; ++i) x[i] = hn::Mul(x[i], scale);
}

/// Brings the processed envelope to the clean one's level, and clips it, so that the distortion is
/// nowhere more than 15 dB above the clean one.
void level_and_clip(Series clean, Series processed, Series clipped) {
  const Vector<float> gain = hn::Div(norm(clean), norm(processed));
  const Vector<float> ceiling = splat(1 + std::pow(10.0F, 15.0F / 20));
  for (std::size_t i = 0; i < segment; ++i)
    clipped[i] = hn::Min(hn::Mul(gain, processed[i]), hn::Mul(ceiling, clean[i]));
}

StoiScores compare_segments(const StoiEnvelopes& clean, const StoiEnvelopes& processed) {
  const std::size_t segments = clean.windows + 1 - segment;
  StoiScores scores;
  for (std::size_t first = 0; first < segments; first += lanes<float>) {
    Vector<float> x[bands * segment], y[bands * segment], clipped[segment];
    Vector<float> stoi = splat(0.0F), estoi = stoi;
    // STOI correlates each band over time.
    for (std::size_t band = 0; band < bands; ++band) {
      const Series x_band{&x[band * segment], segment}, y_band{&y[band * segment], segment};
      for (std::size_t i = 0; i < segment; ++i) {
        x_band[i] = load(&clean.values[band * clean.stride + first + i]);
        y_band[i] = load(&processed.values[band * clean.stride + first + i]);
      }
      level_and_clip(x_band, y_band, {clipped, segment});
      for (const Series series : {x_band, y_band, Series{clipped, segment}}) standardise(series);
      stoi = hn::Add(stoi, dot(x_band, {clipped, segment}));
    }
    // ESTOI takes those standardised bands, and correlates each window over the bands.
    for (std::size_t i = 0; i < segment; ++i) {
      const Series x_window{&x[i], bands, segment}, y_window{&y[i], bands, segment};
      standardise(x_window);
      standardise(y_window);
      estoi = hn::Add(estoi, dot(x_window, y_window));
    }
    const auto is_segment = hn::FirstN(Tag<float>(), std::min(segments - first, lanes<float>));
    scores.stoi += sum_of_lanes(hn::IfThenElseZero(is_segment, stoi));
    scores.estoi += sum_of_lanes(hn::IfThenElseZero(is_segment, estoi));
  }
  return {scores.stoi / static_cast<double>(segments * bands),
          scores.estoi / static_cast<double>(segments * segment)};
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(find_envelopes);
HWY_EXPORT(compare_segments);

StoiEnvelopes::StoiEnvelopes(const StoiAnalysis& analysis, const float* sound, std::size_t count)
    : windows(count), stride(padded(count) + most_lanes), values(StoiAnalysis::bands * stride) {
  HWY_DYNAMIC_DISPATCH(find_envelopes)(analysis, sound, *this);
}

StoiScores compare_envelopes(const StoiEnvelopes& clean, const StoiEnvelopes& processed) {
  return HWY_DYNAMIC_DISPATCH(compare_segments)(clean, processed);
}

}  // namespace earflow::dsp
#endif
