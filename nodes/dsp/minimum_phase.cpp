#include "dsp/minimum_phase.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace earflow::dsp {
namespace {

/// A deep notch has a long cepstrum, which would alias in a short transform.
std::size_t cepstrum_size(std::size_t frames) {
  return std::bit_ceil(std::max<std::size_t>(8 * frames, 8192));
}

}  // namespace

double minimum_phase_bytes(std::size_t frames) {
  constexpr std::size_t spectra = 6;  // Its own, and those of a transform with its tables.
  return static_cast<double>(spectra * cepstrum_size(frames) * sizeof(Complex));
}

std::vector<double> folded_cepstrum(std::span<const double> log_magnitudes) {
  const std::size_t size = log_magnitudes.size();
  std::vector<double> cepstrum =
      inverse_fft(std::vector<Complex>(log_magnitudes.begin(), log_magnitudes.end()));
  cepstrum.resize(size / 2 + 1);
  for (std::size_t k = 1; k < size / 2; ++k) cepstrum[k] *= 2;
  return cepstrum;
}

std::vector<double> minimum_phase_of(std::span<const double> log_magnitudes) {
  std::vector<Complex> spectrum = fft(folded_cepstrum(log_magnitudes), log_magnitudes.size());
  for (Complex& bin : spectrum) bin = std::exp(bin);
  return inverse_fft(spectrum);
}

std::vector<double> minimum_phase(std::span<const double> response, double known_share) {
  const std::size_t size = cepstrum_size(response.size());
  std::vector<Complex> spectrum = fft(response, size);
  double highest = 0;
  for (const Complex& bin : spectrum) highest = std::max(highest, std::norm(bin));

  const auto last_known = static_cast<std::size_t>(known_share * static_cast<double>(size) / 2);
  std::vector<double> levels(size);
  for (std::size_t bin = 0; bin < size; ++bin) {
    const double power = std::norm(spectrum[std::min({bin, size - bin, last_known})]);
    levels[bin] = std::log(std::max(power, 1e-14 * highest)) / 2;
  }

  std::vector<Complex>().swap(spectrum);
  const std::vector<double> whole = minimum_phase_of(levels);
  return {whole.begin(), whole.begin() + static_cast<std::ptrdiff_t>(response.size())};
}

}  // namespace earflow::dsp
