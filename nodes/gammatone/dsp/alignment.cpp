#include "gammatone/dsp/alignment.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/fft.hpp"
#include "dsp/scales.hpp"

namespace earflow::dsp {

void align_at(std::span<Gammatone> bands, std::size_t frame) {
  for (Gammatone& band : bands) {
    const std::size_t crest = std::min(peak_frame(band), frame);
    band.delay_frames = frame - crest;
    normalise(band,
              -2 * std::numbers::pi * band.centre_hz * static_cast<double>(crest) / band.rate);
  }
}

Flattening flatten_sum(std::span<Gammatone> bands) {
  const std::size_t points = std::min<std::size_t>(5 * bands.size() - 4, 600);
  const std::vector<double> grid =
      spaced(Scale::erb, bands.front().centre_hz, bands.back().centre_hz, points);
  std::vector<std::vector<Complex>> responses;
  for (const Gammatone& band : bands) {
    std::vector<Complex>& response = responses.emplace_back();
    for (const double hz : grid) response.push_back(response_at(band, hz));
  }

  Flattening result{std::vector<double>(bands.size(), 1.0), 0};
  const auto log_sum = [&] {
    std::vector<Complex> sum(points);
    for (std::size_t b = 0; b < bands.size(); ++b) {
      for (std::size_t i = 0; i < points; ++i) sum[i] += result.gains[b] * responses[b][i];
    }
    std::vector<double> levels;
    for (const Complex& value : sum) levels.push_back(std::log(std::abs(value) + 1e-12));
    return levels;
  };

  // Hohmann corrects each band by the level at its centre. The mean level across the band settles
  // as well, and does not start to zigzag where bands are dense.
  for (int round = 0; round < 40; ++round) {
    const std::vector<double> levels = log_sum();
    for (std::size_t b = 0; b < bands.size(); ++b) {
      double level = 0;
      double total = 1e-300;
      for (std::size_t i = 0; i < points; ++i) {
        const double weight = std::norm(responses[b][i]) * std::norm(responses[b][i]);
        level += weight * levels[i];
        total += weight;
      }
      result.gains[b] = std::clamp(result.gains[b] * std::exp(-level / total), 1e-4, 30.0);
    }
  }

  const std::vector<double> levels = log_sum();
  for (std::size_t i = points / 20; i < points - points / 20; ++i) {
    result.ripple_db = std::max(result.ripple_db, std::abs(levels[i]) * 20 / std::numbers::ln10);
  }
  for (std::size_t b = 0; b < bands.size(); ++b) bands[b].weight *= result.gains[b];
  return result;
}

}  // namespace earflow::dsp
