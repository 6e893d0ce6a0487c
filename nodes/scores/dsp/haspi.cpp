#include "scores/dsp/haspi.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

#include "dsp/white_noise.hpp"
#include "dsp/windows.hpp"
#include "scores/dsp/cepstra.hpp"
#include "scores/dsp/haspi_networks.hpp"

namespace earflow::dsp {
namespace {

/// The jitter of the nerve's firing. It is 0.1 dB in each band, and so in each coefficient too.
void add_jitter(Pair<Cepstra>& cepstra, std::uint64_t seed) {
  constexpr double peak_db = 0.1 * std::numbers::sqrt3;
  std::uint64_t index = scramble(seed);
  for (Cepstra* of_signal : {&cepstra.clean, &cepstra.processed}) {
    for (std::vector<float>& series : *of_signal) {
      for (float& value : series) value += static_cast<float>(peak_db * uniform_noise(index++));
    }
  }
}

/// A low-pass for 2 Hz, and band-passes for 6 to 256 Hz. Each is a Hann window on a cosine, which
/// lasts 2.4 of its periods, but at most 240 ms.
std::vector<std::vector<float>> haspi_modulation_filters() {
  // The filters are designed for this rate, though the envelopes come at 24000 / 9 = 2667 Hz.
  constexpr int rate = 2560;
  std::vector<std::vector<float>> filters;
  for (const int hz : {0, 6, 10, 16, 25, 40, 64, 100, 160, 256}) {
    const int half = 12 * rate / (10 * std::max(hz, 10));
    std::vector<float>& taps = filters.emplace_back();
    int time = -half;
    for (const double weight : cosine_window(static_cast<std::size_t>(2 * half) + 1, hann_ends))
      taps.push_back(
          static_cast<float>(weight * std::cos(2 * std::numbers::pi * hz * time++ / rate)));
  }
  return filters;
}

/// `weights` start with the bias.
double neuron(std::span<const double> weights, std::span<const double> inputs) {
  return 1 /
         (1 + std::exp(-std::inner_product(inputs.begin(), inputs.end(), &weights[1], weights[0])));
}

double intelligibility(std::span<const double> correlations) {
  double sum = 0;
  for (const HaspiNetwork& network : haspi_networks) {
    std::array<double, HaspiNetwork::neurons> hidden;
    for (std::size_t i = 0; i < hidden.size(); ++i)
      hidden[i] = neuron(network.hidden[i], correlations);
    sum += neuron(network.output, hidden);
  }
  return sum / haspi_networks.size() / haspi_of_perfection;
}

}  // namespace

std::optional<double> haspi(const Sounds& sounds, const Listener& listener) {
  const EarRequest request{
      .clean_in_normal_ear = true, .envelopes = Segments::of_low_pass(), .vibrations = false};
  Pair<Cepstra> cepstra = audible_cepstra(hear(sounds, listener, request).envelopes);
  if (cepstra.clean[0].size() < 2) return std::nullopt;
  add_jitter(cepstra, listener.seed);
  return intelligibility(modulation_correlations(cepstra, haspi_modulation_filters()));
}

}  // namespace earflow::dsp
