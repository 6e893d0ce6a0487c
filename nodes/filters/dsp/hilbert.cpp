#include "filters/dsp/hilbert.hpp"

#include <bit>
#include <cmath>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/dsp/hilbert.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/complexes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

void multiply_spectrum(std::span<double> spectrum, const double* by) {
  for (std::size_t i = 0; i < spectrum.size(); i += 2 * lanes<double>)
    store(times(load_complexes(&spectrum[i]), load_complexes(by + i)), &spectrum[i]);
}

/// Turns `re` into the cosine of the phase, and `im` into the magnitude.
void to_polar(double* re, double* im, std::size_t count) {
  for (std::size_t i = 0; i < count; i += lanes<double>) {
    const Vector<double> x = load(re + i), y = load(im + i);
    const Vector<double> size = hn::Sqrt(hn::MulAdd(x, x, hn::Mul(y, y)));
    store(hn::IfThenElseZero(hn::Gt(size, splat(0.0)), hn::Div(x, size)), re + i);
    store(size, im + i);
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(multiply_spectrum);
HWY_EXPORT(to_polar);

namespace {

std::size_t half_transform(std::size_t frames) {
  return std::bit_ceil(std::max<std::size_t>(frames, 128));
}

/// Tap `k` of the Hilbert transformer for signals of that period, with 0 < k < `period` / 2.
double periodic_kernel(std::size_t k, std::size_t period) {
  const auto n = static_cast<double>(period);
  const double angle = std::numbers::pi * static_cast<double>(k) / n;
  if (period % 2 == 0) return k % 2 == 0 ? 0 : 2 / (n * std::tan(angle));
  return k % 2 == 0 ? -std::tan(angle / 2) / n : 1 / (n * std::tan(angle / 2));
}

}  // namespace

double Hilbert::bytes(std::size_t frames) {
  constexpr std::size_t halves = 10;  // Six of its own, and four in the transform's tables.
  return static_cast<double>(halves * half_transform(frames) * sizeof(double));
}

Hilbert::Hilbert(std::size_t frames)
    : frames_(frames),
      fft_(2 * half_transform(frames)),
      kernel_(2 * fft_.bins()),
      signal_(fft_.bins()),
      shifted_(fft_.bins()),
      spectrum_(2 * fft_.bins()) {
  // The kernel's time 0 is put in the middle. So the result comes in the second half of the
  // transform, where nothing has wrapped around.
  double* const middle = &spectrum_[fft_.bins()];
  for (std::size_t k = 1; 2 * k < frames; ++k) {
    const double tap = periodic_kernel(k, frames) / static_cast<double>(fft_.bins());
    *(middle + k) = *(middle - (frames - k)) = tap;
    *(middle - k) = *(middle + (frames - k)) = -tap;
  }
  fft_.forward(spectrum_.data(), middle, kernel_.data());
}

void Hilbert::run(const float* input, std::size_t bands, std::size_t band, float* envelope,
                  float* fine) {
  copy_band(input, bands, band, std::span(signal_).first(frames_));
  std::ranges::fill(shifted_, 0);
  fft_.forward(signal_.data(), shifted_.data(), spectrum_.data());
  HWY_DYNAMIC_DISPATCH(multiply_spectrum)(spectrum_, kernel_.data());
  fft_.inverse(spectrum_.data(), shifted_.data());
  HWY_DYNAMIC_DISPATCH(to_polar)(signal_.data(), shifted_.data(), frames_);
  for (std::size_t frame = 0; frame < frames_; ++frame) {
    envelope[frame * bands + band] = static_cast<float>(shifted_[frame]);
    fine[frame * bands + band] = static_cast<float>(signal_[frame]);
  }
}

}  // namespace earflow::dsp
#endif
