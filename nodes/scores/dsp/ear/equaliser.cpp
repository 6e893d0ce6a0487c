#include "scores/dsp/ear/equaliser.hpp"

#include <cmath>

#include "base/fft.hpp"
#include "dsp/fir_kernels.hpp"
#include "dsp/windows.hpp"
#include "scores/dsp/ear/bands.hpp"

namespace earflow::dsp {
namespace {

constexpr std::size_t equaliser_order = 140;

}  // namespace

/// By frequency sampling, as MATLAB's fir2 does it: the gain is read at a point for each tap, and
/// each run of bins between two points goes straight from the one to the other.
std::vector<float> design_equaliser(const Points& gains_db) {
  constexpr std::size_t bins = 513;
  const auto gain_at = [&](std::size_t point) {
    const double hz = ear_rate / 2 * static_cast<double>(point) / equaliser_order;
    return std::pow(10, gains_db.over_frequency(hz) / 20);
  };
  std::vector<double> gains;
  for (std::size_t point = 0; point < equaliser_order; ++point) {
    const std::size_t steps = (point + 1) * bins / equaliser_order - gains.size() - 1;
    for (std::size_t i = 0; i <= steps; ++i) {
      gains.push_back(std::lerp(gain_at(point), gain_at(point + 1),
                                static_cast<double>(i) / static_cast<double>(steps)));
    }
  }
  for (std::size_t bin = bins - 2; bin > 0; --bin) gains.push_back(gains[bin]);
  const std::vector<double> response = inverse_fft({gains.begin(), gains.end()});
  const std::vector<double> window = cosine_window(equaliser_order + 1, hamming_ends);
  std::vector<float> taps;
  for (std::size_t i = 0; i < window.size(); ++i) {
    const std::size_t time = (i + response.size() - equaliser_order / 2) % response.size();
    taps.push_back(static_cast<float>(window[i] * response[time]));
  }
  return taps;
}

void equalise(std::vector<float>& sound, std::span<const float> taps) {
  const std::size_t frames = sound.size();
  std::vector<float> result(padded(frames));
  sound.resize(result.size() + equaliser_order);
  convolve_directly(taps, &sound[equaliser_order], frames, result.data());
  result.resize(frames);
  sound = std::move(result);
}

}  // namespace earflow::dsp
