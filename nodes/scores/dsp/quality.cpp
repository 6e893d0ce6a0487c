#include "scores/dsp/quality.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <valarray>

#include "dsp/windows.hpp"
#include "scores/dsp/cepstra.hpp"

namespace earflow::dsp {
namespace {

/// The mean over all segments and bands in which the clean signal is audible. The nerve does not
/// follow fast vibrations, so a band is weighted as by a low-pass of order 5 at 3.5 kHz.
double vibration_correlation(const Heard& heard) {
  const std::vector<double> centres_hz = ear_centres_hz();
  std::array<double, ear_bands> synchrony;
  for (std::size_t band = 0; band < ear_bands; ++band)
    synchrony[band] = 1 / std::sqrt(1 + std::pow(centres_hz[band] / 3500, 10));
  double sum = 0, weights = 0;
  for (std::size_t i = 0; i < heard.vibration_levels.size(); ++i) {
    if (!is_audible(heard.vibration_levels[i])) continue;
    for (std::size_t band = 0; band < ear_bands; ++band) {
      if (heard.vibration_levels[i][band] <= audible_db) continue;
      sum += synchrony[band] * heard.vibration_correlations[i][band];
      weights += synchrony[band];
    }
  }
  return weights > 0 ? sum / weights : 0;
}

using Shape = std::valarray<double>;

/// The amplitudes of a spectrum, scaled to a sum of 1.
Shape shape_of(const BandLevels& levels_db) {
  Shape amplitudes(ear_bands);
  for (std::size_t band = 0; band < ear_bands; ++band)
    amplitudes[band] = std::pow(10, levels_db[band] / 20.0);
  return amplitudes / amplitudes.sum();
}

Shape slopes(const Shape& shape) {
  return Shape(shape[std::slice(1, ear_bands - 1, 1)]) -
         Shape(shape[std::slice(0, ear_bands - 1, 1)]);
}

/// Goes from 1, if the differences between two spectra are all alike, down to 0, if the number of
/// bands times their standard deviation reaches `worst`.
double likeness(const Shape& differences, double worst) {
  const auto count = static_cast<double>(differences.size());
  const Shape centred = differences - differences.sum() / count;
  return std::max(1 - ear_bands * std::sqrt((centred * centred).sum() / count) / worst, 0.0);
}

/// The upper four of HAAQI's eight, which pass 20 to 32, 50, 80 and 125 Hz. They are windowed
/// sincs.
std::vector<std::vector<float>> fast_modulation_filters() {
  constexpr double nyquist_hz = 125;
  constexpr std::array edges_hz{20.0, 32.0, 50.0, 80.0, nyquist_hz};
  constexpr int half = 64;
  const auto low_pass = [](double hz, int time) {
    return hz / nyquist_hz * sinc(hz / nyquist_hz * time);
  };
  std::vector<std::vector<float>> filters(edges_hz.size() - 1);
  for (std::size_t k = 0; k < filters.size(); ++k) {
    int time = -half;
    for (const double weight : cosine_window(2 * half + 1, hann_ends)) {
      filters[k].push_back(static_cast<float>(
          weight * (low_pass(edges_hz[k + 1], time) - low_pass(edges_hz[k], time))));
      ++time;
    }
  }
  return filters;
}

EarRequest quality_request(double envelope_ms) {
  return {.clean_in_normal_ear = false,
          .envelopes = Segments::overlapping(envelope_ms),
          .vibrations = true};
}

}  // namespace

std::optional<double> hasqi(const Sounds& sounds, const Listener& listener) {
  const Heard heard = hear(sounds, listener, quality_request(16));
  const Pair<Cepstra> cepstra = audible_cepstra(heard.envelopes);
  if (cepstra.clean[0].size() < 2) return std::nullopt;
  const double nonlinear =
      std::pow(cepstral_correlation(cepstra), 2) * vibration_correlation(heard);

  const Shape difference = shape_of(heard.spectra.clean) - shape_of(heard.spectra.processed);
  const double linear = 0.579 * likeness(difference, 2.5) + 0.421 * likeness(slopes(difference), 1);
  return nonlinear * linear;
}

std::optional<double> haaqi(const Sounds& sounds, const Listener& listener) {
  const Heard heard = hear(sounds, listener, quality_request(8));
  const Pair<Cepstra> cepstra = audible_cepstra(heard.envelopes);
  if (cepstra.clean[0].size() < 2) return std::nullopt;
  const std::vector<double> fast = modulation_correlations(cepstra, fast_modulation_filters());
  const double envelopes = std::reduce(fast.begin(), fast.end()) / static_cast<double>(fast.size());
  const double nonlinear = 0.754 * std::pow(envelopes, 3) + 0.246 * vibration_correlation(heard);

  const Shape clean = shape_of(heard.spectra.clean), processed = shape_of(heard.spectra.processed);
  const double linear = 0.329 * likeness(clean - processed, 2.5) +
                        0.671 * likeness((clean - processed) / (clean + processed), 25);
  return 0.336 * nonlinear + 0.001 * linear + 0.501 * nonlinear * nonlinear +
         0.161 * linear * linear;
}

}  // namespace earflow::dsp
