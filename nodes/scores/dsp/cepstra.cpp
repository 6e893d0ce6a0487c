#include "scores/dsp/cepstra.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "dsp/real_fft.hpp"
#include "scores/dsp/products.hpp"

namespace earflow::dsp {
namespace {

constexpr std::size_t coefficients = std::tuple_size_v<Cepstra>;
/// Padded, so that the compiler can do them all in two vectors.
using Cepstrum = std::array<float, 8>;

/// For each band: cosines of 1 to 5 half periods from the first band to the last, each of norm 1.
std::array<Cepstrum, ear_bands> cepstral_basis() {
  const double norm = std::sqrt((ear_bands + 1) / 2.0);
  std::array<Cepstrum, ear_bands> basis{};
  for (std::size_t band = 0; band < ear_bands; ++band) {
    for (std::size_t j = 0; j < coefficients; ++j) {
      const double angle = std::numbers::pi * static_cast<double>((j + 1) * band) / (ear_bands - 1);
      basis[band][j] = static_cast<float>(std::cos(angle) / norm);
    }
  }
  return basis;
}

Cepstra cepstra_of(std::span<const BandLevels> envelopes, std::span<const std::size_t> segments) {
  const std::array<Cepstrum, ear_bands> basis = cepstral_basis();
  Cepstra cepstra;
  cepstra.fill(std::vector<float>(segments.size()));
  for (std::size_t i = 0; i < segments.size(); ++i) {
    Cepstrum sums{};
    for (std::size_t band = 0; band < ear_bands; ++band) {
      for (std::size_t j = 0; j < sums.size(); ++j)
        sums[j] += basis[band][j] * envelopes[segments[i]][band];
    }
    for (std::size_t j = 0; j < coefficients; ++j) cepstra[j][i] = sums[j];
  }
  for (std::vector<float>& series : cepstra) {
    const double sum = std::reduce(series.begin(), series.end(), 0.0);
    const auto mean = static_cast<float>(sum / static_cast<double>(series.size()));
    for (float& value : series) value -= mean;
  }
  return cepstra;
}

/// Filters a block at a time, by overlap-save.
class ModulationBank {
 public:
  static constexpr std::size_t block = 1024;

  explicit ModulationBank(std::span<const std::vector<float>> filters) {
    for (const std::vector<float>& taps : filters) {
      Aligned<float> centred(2 * block);
      std::ranges::copy(taps, &centred[block / 2 - taps.size() / 2]);
      fft_.forward(centred.data(), &centred[block], filters_.emplace_back(2 * block).data());
    }
  }

  /// Takes the block of `series` from `start` on, with half a block to either side.
  void take(std::span<const float> series, std::size_t start) {
    const std::size_t before = std::min(start, block / 2);
    series = series.subspan(start - before);
    std::ranges::fill(product_, 0.0F);
    std::copy_n(series.begin(), std::min(series.size(), before + block + block / 2),
                &product_[block / 2 - before]);
    fft_.forward(product_.data(), &product_[block], input_.data());
  }

  /// That block after a filter, times a constant.
  const float* output(std::size_t filter) {
    multiply_spectra(input_.data(), filters_[filter].data(), product_);
    fft_.inverse(product_.data(), output_.data());
    return output_.data();
  }

 private:
  RealFft<float> fft_{2 * block};
  std::vector<Aligned<float>> filters_;  // Spectra, like the next two.
  Aligned<float> input_ = Aligned<float>(2 * block);
  Aligned<float> product_ = Aligned<float>(2 * block);
  Aligned<float> output_ = Aligned<float>(block);
};

}  // namespace

bool is_audible(const BandLevels& levels_db) {
  const auto amplitude = [](float db) { return std::exp(db * (std::numbers::ln10_v<float> / 20)); };
  const float enough = ear_bands * amplitude(audible_db);
  // Most segments are decided by their loudest band, with no exponential for the others.
  float loudest_db = 0;
  for (const float db : levels_db) loudest_db = std::max(loudest_db, db);
  if (loudest_db <= audible_db) return false;
  if (amplitude(loudest_db) + (ear_bands - 1) > enough) return true;
  return std::transform_reduce(levels_db.begin(), levels_db.end(), 0.0F, std::plus(), amplitude) >
         enough;
}

Pair<Cepstra> audible_cepstra(const Pair<std::vector<BandLevels>>& envelopes) {
  std::vector<std::size_t> segments;
  for (std::size_t i = 0; i < envelopes.clean.size(); ++i) {
    if (is_audible(envelopes.clean[i])) segments.push_back(i);
  }
  if (segments.empty()) return {};
  return {cepstra_of(envelopes.clean, segments), cepstra_of(envelopes.processed, segments)};
}

double cepstral_correlation(const Pair<Cepstra>& cepstra) {
  double sum = 0;
  for (std::size_t j = 0; j < coefficients; ++j) {
    Correlation correlation;
    correlation.add(cepstra.clean[j], cepstra.processed[j].data());
    sum += correlation.magnitude();
  }
  return sum / coefficients;
}

std::vector<double> modulation_correlations(const Pair<Cepstra>& cepstra,
                                            std::span<const std::vector<float>> filters) {
  ModulationBank clean(filters), processed = clean;
  std::vector<double> means(filters.size());
  for (std::size_t j = 0; j < coefficients; ++j) {
    const std::size_t length = cepstra.clean[j].size();
    std::vector<Correlation> correlations(filters.size());
    for (std::size_t start = 0; start < length; start += ModulationBank::block) {
      clean.take(cepstra.clean[j], start);
      processed.take(cepstra.processed[j], start);
      const std::size_t count = std::min(ModulationBank::block, length - start);
      for (std::size_t k = 0; k < filters.size(); ++k)
        correlations[k].add({clean.output(k), count}, processed.output(k));
    }
    for (std::size_t k = 0; k < filters.size(); ++k)
      means[k] += correlations[k].magnitude() / coefficients;
  }
  return means;
}

}  // namespace earflow::dsp
