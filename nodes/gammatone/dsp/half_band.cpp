#include "gammatone/dsp/half_band.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "dsp/fir_kernels.hpp"

namespace earflow::dsp {
namespace {

constexpr std::size_t reach = half_band_latency;  // Taps on each side of the middle one.

/// The middle tap is 1/2 and the other even ones are 0. These are the odd ones, of a
/// Kaiser-windowed sinc, at offsets 1 - reach, 3 - reach ... reach - 1.
const std::vector<float>& odd_taps() {
  static const std::vector<float> taps = [] {
    constexpr double beta = 9.5;
    std::vector<float> made;
    for (std::size_t i = 0; i < reach; ++i) {
      const double k = 2 * static_cast<double>(i) + 1 - reach;
      const double window = std::cyl_bessel_i(0, beta * std::sqrt(1 - k * k / (reach * reach))) /
                            std::cyl_bessel_i(0, beta);
      const double angle = std::numbers::pi * k;
      made.push_back(static_cast<float>(window * std::sin(angle / 2) / angle));
    }
    return made;
  }();
  return taps;
}

}  // namespace

double half_band_gain(double omega) {
  double gain = 0.5;
  for (std::size_t i = 0; i < reach / 2; ++i) {
    gain += 2 * odd_taps()[reach / 2 + i] * std::cos(omega * static_cast<double>(2 * i + 1));
  }
  return gain;
}

Doubler::Doubler(std::size_t max_frames)
    : taps_(odd_taps()),
      history_(reach + padded(max_frames)),
      between_(padded(max_frames)),
      output_(2 * max_frames) {}

std::span<const float> Doubler::run(std::span<const float> input) {
  std::copy(input.begin(), input.end(), &history_[reach]);
  convolve_directly(taps_, &history_[reach], input.size(), between_.data());
  for (std::size_t n = 0; n < input.size(); ++n) {
    output_[2 * n] = history_[reach / 2 + n];
    output_[2 * n + 1] = 2 * between_[n];
  }
  std::copy_n(&history_[input.size()], reach, history_.data());
  return std::span(output_).first(2 * input.size());
}

Halver::Halver(std::size_t bands, std::size_t max_frames)
    : bands_(bands), taps_(odd_taps()), history_(2 * (reach + max_frames) * bands) {}

void Halver::run(std::size_t frames, Columns output) {
  for (std::size_t n = 0; n < frames; ++n) {
    const float* oldest = &history_[2 * n * bands_];
    float* sum = output.from_frame(n).data;
    for (std::size_t b = 0; b < bands_; ++b) sum[b] = 0.5F * oldest[reach * bands_ + b];
    for (std::size_t i = 0; i < reach / 2; ++i) {  // The taps are symmetric.
      const float* early = oldest + (2 * i + 1) * bands_;
      const float* late = oldest + (2 * (reach - i) - 1) * bands_;
      for (std::size_t b = 0; b < bands_; ++b) sum[b] += taps_[i] * (early[b] + late[b]);
    }
  }
  std::copy_n(&history_[2 * frames * bands_], 2 * reach * bands_, history_.data());
}

}  // namespace earflow::dsp
