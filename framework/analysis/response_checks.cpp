#include "analysis/response_checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <random>

#include "analysis/band_recording.hpp"
#include "base/fft.hpp"
#include "base/peak.hpp"
#include "base/text.hpp"

namespace earflow {
namespace {

constexpr double negligible_db = -60;

/// Runs `input` again, times `gain` and `delay` frames later. Returns by how many dB the output
/// differs from the one in each band's `impulse`, changed in the same way.
double deviation_db(Runner& runner, std::vector<float> input, float gain, std::size_t delay,
                    std::vector<BandResponse>& bands, ChannelShare share = full_share) {
  for (float& sample : input) sample *= gain;
  input.insert(input.begin(), delay, 0.0F);
  double error = 0;
  double energy = 0;
  const auto compare = [&](const BandResponse& band, std::size_t frame, double sample) {
    if (frame < delay || frame - delay >= band.impulse.size()) return;
    const double before = share(band.channel) * band.impulse[frame - delay];
    error += std::pow(sample - gain * before, 2);
    energy += std::pow((gain == 0 ? 1 : gain) * before, 2);
  };
  record_bands(runner, input, bands, compare, share);
  return error == 0 ? -HUGE_VAL : 10 * std::log10(error / energy);
}

/// Runs a sustained sound: `input`, convolved with noise. Returns by how many dB the output differs
/// from each band's `impulse`, convolved with that noise. A lone stimulus is over before a filter
/// can adapt.
double sustained_deviation_db(Runner& runner, const std::vector<float>& input,
                              std::vector<BandResponse>& bands) {
  const std::size_t length = input.size();
  const Fft transform(std::bit_ceil(2 * length));
  // NOLINTNEXTLINE(cert-msc32-c,cert-msc51-cpp): each measurement must give the same.
  std::minstd_rand random;
  const auto draw = [&] { return 2 * static_cast<double>(random()) / std::minstd_rand::max() - 1; };
  std::vector<double> noise(length);
  std::ranges::generate(noise, draw);
  const Spectrum of_noise = transform.forward(noise);
  const auto with_noise = [&](Spectrum spectrum) {
    for (std::size_t bin = 0; bin < spectrum.size(); ++bin) spectrum[bin] *= of_noise[bin];
    const std::vector<double> all = transform.inverse(std::move(spectrum));
    return std::vector<float>(all.begin(), all.begin() + static_cast<std::ptrdiff_t>(length));
  };
  // It stays well under the stimulus's peak, which may have been chosen to be below some threshold.
  std::vector<float> sustained = with_noise(transform.forward(input));
  const float gain = peak(input) / (4 * peak(sustained));
  for (float& sample : sustained) sample *= gain;

  // One mix of all the bands, with random weights, needs just one transform.
  std::vector<double> weights(bands.size()), mix(length), difference(length);
  std::ranges::generate(weights, [&] { return 2 + draw(); });
  for (std::size_t i = 0; i < bands.size(); ++i) {
    for (std::size_t k = 0; k < bands[i].impulse.size(); ++k)
      mix[k] += gain * weights[i] * bands[i].impulse[k];
  }
  const std::vector<float> expected = with_noise(transform.forward(mix));
  std::ranges::copy(expected, difference.begin());
  record_bands(
      runner, sustained, bands, [&](const BandResponse& band, std::size_t frame, double sample) {
        difference[frame] -= weights[static_cast<std::size_t>(&band - bands.data())] * sample;
      });
  // The last frames would need input from beyond its end, since the latency is taken out.
  difference.resize(length - runner.plan().latency());
  const double error =
      std::inner_product(difference.begin(), difference.end(), difference.begin(), 0.0);
  const double energy = std::inner_product(expected.begin(), expected.end(), expected.begin(), 0.0);
  return error == 0 ? -HUGE_VAL : 10 * std::log10(error / energy);
}

}  // namespace

bool mixes_channels(Runner& runner, const std::vector<float>& input,
                    std::vector<BandResponse>& bands) {
  const auto share = [](std::size_t channel) { return 1 / static_cast<float>(1 + channel); };
  return runner.plan().source_format(0).channels > 1 &&
         deviation_db(runner, input, 1, 0, bands, share) > negligible_db;
}

std::string find_caveat(Runner& runner, const std::vector<float>& input,
                        std::vector<BandResponse>& bands) {
  // A power of two changes no rounding, and the minus tries the other sign too.
  constexpr float softer = -1.0F / 16;
  constexpr std::size_t later = 1009;  // A prime, which no period is likely to share.
  const Graph& graph = runner.plan().graph();
  if (deviation_db(runner, input, 0, 0, bands) > negligible_db) {
    const auto maker =
        std::find_if(graph.nodes.begin(), graph.nodes.end(), [](const GraphNode& node) {
          return node.inputs.empty() && node.type->role != Role::source;
        });
    return fmt::format(
        "the graph sounds without any input, and that sound is mixed into the curves; {}",
        maker == graph.nodes.end() ? "measure it without the node that makes that"
                                   : fmt::format("take out {}, or silence it", quote(maker->name)));
  }
  if (deviation_db(runner, input, softer, 0, bands) > negligible_db) {
    return "the graph is not linear, so the curves hold only for this very stimulus; give it an "
           "amplitude below any threshold, or run the graph on tones";
  }
  if (deviation_db(runner, input, 1, later, bands) > negligible_db) {
    return "the graph varies in time, so the curves hold only for a stimulus at its very start; "
           "run it on tones instead";
  }
  if (sustained_deviation_db(runner, input, bands) > negligible_db) {
    return "the graph is not linear: it adapts to a sound that goes on, so the curves hold only "
           "for this very stimulus; run the graph on the sounds that it is meant for";
  }
  return "";
}

}  // namespace earflow
