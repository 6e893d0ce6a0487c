#include "analysis/response.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

#include "base/fft.hpp"
#include "base/formats.hpp"
#include "base/peak.hpp"
#include "base/text.hpp"

namespace earflow {
namespace {

constexpr double turn = 2 * std::numbers::pi;
constexpr double negligible_db = -60;

void check_measurable(const Plan& plan) {
  const Graph& graph = plan.graph();
  if (graph.sources.empty()) throw UsageError("the graph has no source, so it has no response");
  if (plan.passes() > 1)
    throw UsageError("the graph's output depends on all of its input, so it has no response");
  const auto require_rate = [&](std::size_t node, double rate) {
    if (rate == 0)
      throw UsageError(quote(graph.nodes[node].name) + " has a summary, so it has no response");
    if (rate == plan.clock().rate) return;
    throw UsageError(fmt::format(
        "a response needs one rate throughout, but {} has {:g} Hz and the graph {:g} Hz",
        quote(graph.nodes[node].name), rate, plan.clock().rate));
  };
  for (std::size_t i = 0; i < graph.sources.size(); ++i)
    require_rate(graph.sources[i], plan.source_format(i).rate);
  for (std::size_t i = 0; i < graph.sinks.size(); ++i) {
    require_rate(graph.sinks[i], plan.sink_signal(i).format.rate);
    if (!plan.sink_signal(i).format.decibels) continue;
    throw UsageError(quote(graph.nodes[graph.sinks[i]].name) +
                     " gets levels in dB, which have no response; measure the graph up to the node "
                     "that makes them");
  }
}

std::vector<BandResponse> choose_bands(const Plan& plan, const std::vector<std::uint32_t>& wanted) {
  std::vector<BandResponse> chosen;
  std::uint32_t most_bands = 0;
  for (std::size_t sink = 0; sink < plan.graph().sinks.size(); ++sink) {
    const Format& format = plan.sink_signal(sink).format;
    most_bands = std::max(most_bands, format.bands);
    for (std::uint32_t channel = 0; channel < format.channels; ++channel) {
      for (std::uint32_t band = 0; band < format.bands; ++band) {
        if (wanted.empty() || format.bands == 1 ||
            std::count(wanted.begin(), wanted.end(), band) > 0) {
          chosen.push_back({sink, channel, band});
        }
      }
    }
  }
  for (const std::uint32_t band : wanted) {
    if (band < most_bands) continue;
    throw UsageError(
        fmt::format("there is no band {}; the graph has 0 to {}", band, most_bands - 1));
  }
  return chosen;
}

/// Its ends are not faded, so that it has some energy at every frequency.
std::vector<float> logarithmic_sweep(const ResponseOptions& options, double high_hz, double rate) {
  std::vector<float> sweep(static_cast<std::size_t>(rate));
  const double growth = std::log(high_hz / options.low_hz) / rate;
  for (std::size_t k = 0; k < sweep.size(); ++k) {
    const double cycles =
        options.low_hz / rate * std::expm1(growth * static_cast<double>(k)) / growth;
    sweep[k] = static_cast<float>(options.amplitude * std::sin(turn * cycles));
  }
  return sweep;
}

/// How much of the stimulus a channel gets.
using Share = float (*)(std::size_t channel);
float in_full(std::size_t /*channel*/) { return 1; }

/// Runs the graph from rest. Calls `take(band, frame, sample)` for what comes out of each of
/// `bands` for as long as `input` lasts.
template <class Take>
void record(Runner& runner, const std::vector<float>& input, std::vector<BandResponse>& bands,
            Take take, Share share = in_full) {
  const Plan& plan = runner.plan();
  Job job;
  for (std::size_t source = 0; source < plan.graph().sources.size(); ++source) {
    const Format& format = plan.source_format(source);
    job.sources.emplace_back([rest = std::span(input), width = width_of(format),
                              each = format.bands, share](std::span<float> room) mutable {
      const std::size_t frames = std::min(room.size() / width, rest.size());
      for (std::size_t i = 0; i < frames * width; ++i)
        room[i] = rest[i / width] * share(i % width / each);
      rest = rest.subspan(frames);
      return frames;
    });
  }
  for (std::size_t sink = 0; sink < plan.graph().sinks.size(); ++sink) {
    job.sinks.emplace_back(
        [&, sink, done = std::size_t{0}](std::span<const float> samples) mutable {
          const Format& format = plan.sink_signal(sink).format;
          const std::size_t width = width_of(format);
          const std::size_t frames = std::min(samples.size() / width, input.size() - done);
          for (BandResponse& band : bands) {
            const std::size_t column = std::size_t{band.channel} * format.bands + band.band;
            for (std::size_t k = 0; band.sink == sink && k < frames; ++k)
              take(band, done + k, samples[k * width + column]);
          }
          done += frames;
        });
  }
  runner.run(job);
}

/// Runs `input` again, times `gain` and `delay` frames later. Returns by how many dB the output
/// differs from the one in each band's `impulse`, changed in the same way.
double deviation_db(Runner& runner, std::vector<float> input, float gain, std::size_t delay,
                    std::vector<BandResponse>& bands, Share share = in_full) {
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
  record(runner, input, bands, compare, share);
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
  record(runner, sustained, bands, [&](const BandResponse& band, std::size_t frame, double sample) {
    difference[frame] -= weights[static_cast<std::size_t>(&band - bands.data())] * sample;
  });
  // The last frames would need input from beyond its end, since the latency is taken out.
  difference.resize(length - runner.plan().latency());
  const double error =
      std::inner_product(difference.begin(), difference.end(), difference.begin(), 0.0);
  const double energy = std::inner_product(expected.begin(), expected.end(), expected.begin(), 0.0);
  return error == 0 ? -HUGE_VAL : 10 * std::log10(error / energy);
}

/// Gives each channel another share of `input`. Without mixing, its output changes by just as much.
bool mixes_channels(Runner& runner, const std::vector<float>& input,
                    std::vector<BandResponse>& bands) {
  const auto share = [](std::size_t channel) { return 1 / static_cast<float>(1 + channel); };
  return runner.plan().source_format(0).channels > 1 &&
         deviation_db(runner, input, 1, 0, bands, share) > negligible_db;
}

/// A response describes a graph only if that is silent without input, linear, and the same at any
/// time. Each is tried.
std::string find_caveat(Runner& runner, const std::vector<float>& input,
                        std::vector<BandResponse>& bands) {
  constexpr float softer = -1.0F / 16;  // Rounds as the original does, and tries the other sign.
  constexpr std::size_t later = 1009;   // A prime, which no period is likely to share.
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

/// Bins about evenly spaced in log frequency, as far as they are distinct.
std::vector<std::size_t> choose_bins(double low, double high, std::size_t points) {
  std::vector<std::size_t> bins;
  for (std::size_t i = 0; i < points; ++i) {
    const double bin =
        low * std::pow(high / low, static_cast<double>(i) / static_cast<double>(points - 1));
    bins.push_back(static_cast<std::size_t>(std::lround(bin)));
  }
  bins.erase(std::unique(bins.begin(), bins.end()), bins.end());
  return bins;
}

void describe(const Spectrum& spectrum, const std::vector<std::size_t>& bins, double lead_per_bin,
              bool is_band, BandResponse& band) {
  const std::complex<double> advance = std::polar(1.0, lead_per_bin);
  double phase = 0;
  std::size_t at = bins.front();
  for (const std::size_t bin : bins) {
    for (; at < bin; ++at) phase += std::arg(spectrum[at + 1] * std::conj(spectrum[at]) * advance);
    band.magnitude_db.push_back(10 * std::log10(std::max(std::norm(spectrum[bin]), 1e-30)));
    band.phase_degrees.push_back(phase);
  }
  // The phase is unwrapped from the lowest frequency up. If the signal is weak there, its phase may
  // be mere noise, and the count of turns starts at the peak instead.
  const auto peak = std::max_element(band.magnitude_db.begin(), band.magnitude_db.end());
  const bool from_low_end = band.magnitude_db[0] > (is_band ? -1 : *peak - 60);
  const auto top = static_cast<std::size_t>(from_low_end ? 0 : peak - band.magnitude_db.begin());
  const double offset = std::arg(spectrum[bins[top]] *
                                 std::polar(1.0, lead_per_bin * static_cast<double>(bins[top]))) -
                        band.phase_degrees[top];
  for (double& value : band.phase_degrees) value = (value + offset) * 360 / turn;
}

}  // namespace

Response measure_response(Runner& runner, const ResponseOptions& options) {
  const Plan& plan = runner.plan();
  check_measurable(plan);
  const double rate = plan.clock().rate;
  const double high_hz = std::min(options.high_hz, rate / 2);
  if (options.low_hz >= high_hz) {
    throw UsageError(
        fmt::format("the range from {:g} to {:g} Hz is empty", options.low_hz, high_hz));
  }
  Response response{rate, plan.latency(), {}, choose_bands(plan, options.bands)};

  // A node may not state its tail, so wait a quarter of a second at least.
  const Lengths rings(plan, std::vector<std::uint64_t>(plan.graph().sources.size(), 1), true);
  auto ring = static_cast<std::uint64_t>(rate / 4);
  for (std::size_t sink = 0; sink < plan.graph().sinks.size(); ++sink) {
    if (rings.of_sink(sink) != unknown_length) ring = std::max(ring, rings.of_sink(sink));
  }
  const std::size_t length = response.lead + ring;
  const std::vector<float> stimulus = options.sweep
                                          ? logarithmic_sweep(options, high_hz, rate)
                                          : std::vector{static_cast<float>(options.amplitude)};
  // Phase is followed from bin to bin, which takes a step of under half a turn. So the transform
  // must be over twice as long as the longest delay.
  const std::size_t size =
      std::bit_ceil(length + std::max(static_cast<std::size_t>(rate), 3 * length / 2));
  const double bytes =
      static_cast<double>(size) * (4 * static_cast<double>(response.bands.size()) + 100);
  Reservation memory(plan.budget());
  memory.add(bytes, "to measure so many or so long responses");
  std::vector<float> input(length + stimulus.size() - 1);
  std::copy(stimulus.begin(), stimulus.end(), &input[response.lead]);
  record(runner, input, response.bands,
         [](BandResponse& band, std::size_t /*frame*/, float sample) {
           band.impulse.push_back(sample);
         });
  response.caveat = find_caveat(runner, input, response.bands);
  if (options.find_mixing && response.caveat.empty())
    response.mixes_channels = mixes_channels(runner, input, response.bands);

  const Fft transform(size);
  const double bin_hz = rate / static_cast<double>(size);
  const std::vector<std::size_t> bins =
      choose_bins(options.low_hz / bin_hz, high_hz / bin_hz, options.points);
  for (const std::size_t bin : bins)
    response.frequencies.push_back(static_cast<double>(bin) * bin_hz);
  Spectrum inverse = transform.forward(stimulus);
  const double floor = 1e-8 * options.amplitude * options.amplitude;
  for (std::complex<double>& bin : inverse) bin = std::conj(bin) / (std::norm(bin) + floor);

  for (BandResponse& band : response.bands) {
    Spectrum spectrum = transform.forward(band.impulse);
    for (std::size_t bin = 0; bin < spectrum.size(); ++bin) spectrum[bin] *= inverse[bin];
    describe(spectrum, bins, turn * static_cast<double>(response.lead) / static_cast<double>(size),
             !plan.sink_signal(band.sink).format.frequencies.empty(), band);
    if (options.sweep) {
      const std::vector<double> impulse = transform.inverse(spectrum);
      band.impulse.assign(impulse.begin(), impulse.end());
    } else {
      for (float& sample : band.impulse) sample /= stimulus[0];
    }
    band.impulse.resize(length);
  }
  return response;
}

}  // namespace earflow
