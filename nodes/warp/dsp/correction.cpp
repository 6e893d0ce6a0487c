#include "warp/dsp/correction.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "dsp/minimum_phase.hpp"
#include "dsp/scales.hpp"

namespace earflow::dsp {
namespace {

/// How long the ideal correction may ring. That resolves a twelfth of an octave at the low end.
std::size_t correction_frames(const WarpRequest& request) {
  constexpr double periods = 20;
  return static_cast<std::size_t>(
      std::clamp(periods * request.rate / request.low_hz, 4096.0, 1048576.0));
}

std::size_t transform_size(std::size_t frames, const WarpRequest& request) {
  return std::bit_ceil(4 * std::max(frames, correction_frames(request)));
}

/// The level in dB of the mean power within some octaves around a frequency.
class SmoothedLevels {
 public:
  SmoothedLevels(std::span<const double> response, std::size_t size, double rate, double octaves)
      : bin_hz_(rate / static_cast<double>(size)), ratio_(std::exp2(octaves / 2)) {
    const Spectrum spectrum = fft(response, size);
    for (std::size_t bin = 0; bin <= size / 2; ++bin)
      sums_.push_back(sums_.back() + std::norm(spectrum[bin]));
  }

  double at(double hz) const {
    const auto bin_at = [&](double edge) {
      return std::min(static_cast<std::size_t>(std::lround(edge / bin_hz_)), sums_.size() - 2);
    };
    const std::size_t first = bin_at(hz / ratio_), end = bin_at(hz * ratio_) + 1;
    const long double power = (sums_[end] - sums_[first]) / static_cast<long double>(end - first);
    return 10 * std::log10(static_cast<double>(power) + 1e-300);
  }

 private:
  double bin_hz_;
  double ratio_;
  std::vector<long double> sums_{0};  // Of the powers of the bins before each.
};

std::vector<double> ideal_correction(std::span<const double> response, const WarpRequest& request,
                                     const Correction& correction) {
  const std::size_t size = transform_size(response.size(), request);
  const SmoothedLevels levels(response, size, request.rate, correction.smoothing_octaves);
  std::vector<double> sampled = spaced(Scale::log, request.low_hz, request.high_hz, 401);
  for (double& value : sampled) value = levels.at(value);
  std::ranges::sort(sampled);
  const double median_db = sampled[sampled.size() / 2];

  std::vector<double> log_magnitudes(size);
  for (std::size_t bin = 1; bin <= size / 2; ++bin) {
    const double hz = request.rate * static_cast<double>(bin) / static_cast<double>(size);
    const double nearest = std::clamp(hz, request.low_hz, request.high_hz);
    const double octaves_beyond = std::min(std::abs(std::log2(hz / nearest)), 1.0);
    const double db = std::min(median_db - levels.at(nearest), correction.max_boost_db) *
                      (1 + std::cos(std::numbers::pi * octaves_beyond)) / 2;
    log_magnitudes[bin] = log_magnitudes[size - bin] = db * std::numbers::ln10 / 20;
  }
  std::vector<double> ideal = minimum_phase_of(log_magnitudes);
  ideal.resize(correction_frames(request));
  return ideal;
}

double highest_gain(const WarpedFilter& filter) {
  constexpr std::size_t points = 20000;
  double highest = 0;
  for (const double omega : spaced(Scale::log, 1e-6, std::numbers::pi, points))
    highest = std::max(highest, std::abs(filter.response_at(omega)));
  return highest;
}

}  // namespace

double correction_bytes(std::size_t frames, const WarpRequest& request) {
  return minimum_phase_bytes(transform_size(frames, request) / 2);
}

WarpedFilter design_correction(std::span<const double> response, WarpRequest request,
                               const Correction& correction) {
  const std::vector<double> ideal = ideal_correction(response, request, correction);
  // The fades are fitted too, so that the rest of the sound is left alone.
  request.known_hz = request.rate / 2;
  request.low_hz /= 2;
  request.high_hz = std::min(2 * request.high_hz, request.known_hz);
  WarpedFilter filter = design_warped(ideal, request);
  filter.scale(std::min(std::pow(10, correction.max_boost_db / 20) / highest_gain(filter), 1.0));
  return filter;
}

}  // namespace earflow::dsp
