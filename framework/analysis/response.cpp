#include "analysis/response.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "analysis/band_recording.hpp"
#include "analysis/response_checks.hpp"
#include "base/fft.hpp"
#include "base/text.hpp"

namespace earflow {
namespace {

constexpr double turn = 2 * std::numbers::pi;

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

/// Gives `band` a value for each of `bins`. `lead_per_bin` is the phase, in radians from one bin to
/// the next, that the frames before time 0 account for. It is taken out.
void set_magnitude_and_phase(const Spectrum& spectrum, const std::vector<std::size_t>& bins,
                             double lead_per_bin, bool has_centre, BandResponse& band) {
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
  const bool from_low_end = band.magnitude_db[0] > (has_centre ? -1 : *peak - 60);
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
  record_bands(runner, input, response.bands,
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
    set_magnitude_and_phase(spectrum, bins,
                            turn * static_cast<double>(response.lead) / static_cast<double>(size),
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
