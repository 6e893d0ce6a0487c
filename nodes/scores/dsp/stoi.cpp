#include "scores/dsp/stoi.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "dsp/windows.hpp"
#include "scores/dsp/delay.hpp"
#include "scores/dsp/products.hpp"
#include "scores/dsp/stoi_kernels.hpp"

namespace earflow::dsp {
namespace {

using StoiWindow = std::array<float, StoiAnalysis::window_frames>;

Resampler to_stoi_rate(double rate) {
  if (rate == StoiAnalysis::rate) return {};
  return Resampler(PolyphaseDesign::like_octave(rate, StoiAnalysis::rate));
}

/// The level has no effect on the scores. At an RMS of 1, no square overflows a float.
std::vector<float> at_unit_level(const Resampler& resampler, std::span<const float> sound) {
  std::vector<float> resampled = resampler.run(sound);
  const double power = mean_square(resampled), gain = power > 0 ? 1 / std::sqrt(power) : 0;
  for (float& x : resampled) x = static_cast<float>(gain * x);
  return resampled;
}

/// The starts of the windows that are within 40 dB of the loudest.
std::vector<std::size_t> sounding_windows(const StoiWindow& window, std::span<const float> sound) {
  std::vector<double> powers;
  for (std::size_t start = 0; start + window.size() < sound.size(); start += StoiAnalysis::hop) {
    StoiWindow weighted;
    for (std::size_t i = 0; i < window.size(); ++i) weighted[i] = window[i] * sound[start + i];
    powers.push_back(mean_square(weighted));
  }
  const double threshold = powers.empty() ? 0 : 1e-4 * std::ranges::max(powers);
  std::vector<std::size_t> starts;
  for (std::size_t i = 0; i < powers.size(); ++i) {
    if (powers[i] > threshold) starts.push_back(i * StoiAnalysis::hop);
  }
  return starts;
}

/// Overlap-adds the windows at `starts`, a hop apart, and gives the envelopes of that signal. As
/// the published programs do, it leaves out a window that ends with the signal.
StoiEnvelopes envelopes_without_pauses(const StoiAnalysis& analysis, std::span<const float> sound,
                                       std::span<const std::size_t> starts) {
  std::vector<float> joined((padded(starts.size()) + 1) * StoiAnalysis::hop);
  for (std::size_t k = 0; k < starts.size(); ++k) {
    for (std::size_t i = 0; i < analysis.window.size(); ++i)
      joined[k * StoiAnalysis::hop + i] += analysis.window[i] * sound[starts[k] + i];
  }
  return {analysis, joined.data(), starts.size() - 1};
}

/// Looks at only 0.8 s around that frame, since the whole would take as long as the scores do. So
/// it misses a delay of more than about half of that.
std::ptrdiff_t delay_near(std::size_t frame, Pair<std::span<const float>> sounds) {
  const std::size_t count = std::min<std::size_t>(8192, sounds.clean.size());
  const std::size_t first =
      std::min(frame - std::min(frame, count / 2), sounds.clean.size() - count);
  return find_delay({sounds.clean.subspan(first, count), sounds.processed.subspan(first, count)});
}

}  // namespace

StoiAnalysis::StoiAnalysis() {
  const std::vector<double> hann = cosine_window(window_frames + 2, hann_ends);
  for (std::size_t i = 0; i < window_frames; ++i) window[i] = static_cast<float>(hann[i + 1]);
  constexpr double lowest_centre_hz = 150;
  for (std::size_t band = 0; band <= bands; ++band) {
    const double edge_hz = lowest_centre_hz * std::exp2((static_cast<double>(band) - 0.5) / 3);
    first_bins[band] = static_cast<std::size_t>(std::round(edge_hz / (rate / 2) * bins));
  }
  reversed[0] = 0;
  for (std::size_t bin = 0; bin < bins; ++bin) {
    twiddles[bin] = std::polar(1.0, -std::numbers::pi * static_cast<double>(bin) / bins);
    reversed[bin] = reversed[bin / 2] / 2 + bin % 2 * (bins / 2);
  }
}

Stoi::Stoi(Pair<double> rates)
    : resamplers_{to_stoi_rate(rates.clean), rates.processed == rates.clean
                                                 ? resamplers_.clean
                                                 : to_stoi_rate(rates.processed)} {}

double Stoi::bytes(Pair<std::size_t> frames) const {
  const std::size_t resampled =
      resamplers_.clean.length(frames.clean) + resamplers_.processed.length(frames.processed);
  // One is copied without its pauses, and the envelopes take an eighth as much as the signals.
  return static_cast<double>(2 * resampled * sizeof(float));
}

std::optional<StoiResult> Stoi::run(Pair<std::span<const float>> sounds) const {
  std::vector<float> clean = at_unit_level(resamplers_.clean, sounds.clean);
  std::vector<float> processed = at_unit_level(resamplers_.processed, sounds.processed);
  clean.resize(std::min(clean.size(), processed.size()));
  const std::vector<std::size_t> starts = sounding_windows(analysis_.window, clean);
  if (starts.size() <= StoiAnalysis::segment) return std::nullopt;
  const StoiEnvelopes of_clean = envelopes_without_pauses(analysis_, clean, starts);
  const auto score = [&] {
    return compare_envelopes(of_clean, envelopes_without_pauses(analysis_, processed, starts));
  };
  const StoiScores scores = score();

  constexpr std::ptrdiff_t harmless_frames = 20;  // That is 2 ms.
  const std::ptrdiff_t delay = delay_near(starts[starts.size() / 2], {clean, processed});
  if (std::abs(delay) <= harmless_frames) return StoiResult{scores, 0, scores.stoi};
  remove_delay(processed, delay);
  return StoiResult{scores, static_cast<double>(delay) / StoiAnalysis::rate, score().stoi};
}

}  // namespace earflow::dsp
