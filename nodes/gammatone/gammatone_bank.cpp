#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <earflow/node.hpp>

#include "checks.hpp"
#include "gammatone/bands.hpp"
#include "gammatone/dsp/alignment.hpp"
#include "gammatone/dsp/gammatone_filters.hpp"
#include "gammatone/types.hpp"

namespace earflow::nodes {
namespace {

constexpr double least_taps = 3;    // The first is 0, and a shape takes two more.
constexpr double died_away = 0.01;  // 40 dB below a band's peak.
constexpr double audible_ripple_db = 1;
// An oversampled band runs at twice the rate, and an envelope takes a second filter in quadrature.
constexpr double most_filters_in_a_band = 4;
// For each band and frame of a block: two such filters at twice the rate, and their two results.
constexpr double scratch_bytes = 6 * sizeof(float);

using Bands = std::vector<dsp::Gammatone>;
const std::vector<std::string> method_names{"holdsworth", "slaney", "fir"};

std::vector<Parameter> filter_parameters() {
  return {
      {.name = "method",
       .help = "holdsworth is the fastest. slaney is the same filter as four biquads in double "
               "precision, for order 4. fir samples the analogue impulse response.",
       .kind = Kind::choice,
       .default_value = method_names[0],
       .choices = method_names},
      {.name = "output",
       .help = "Each band's waveform, or its envelope.",
       .kind = Kind::choice,
       .default_value = "signal",
       .choices = {"signal", "envelope"}},
      {.name = "align",
       .help = "peaks makes all bands peak at the same moment. sum prepares them for adding up to "
               "a flat response. Both add latency.",
       .kind = Kind::choice,
       .default_value = "none",
       .choices = {"none", "peaks", "sum"}},
      {.name = "delay_ms",
       .help = "The latency of align: sum.",
       .default_value = "4",
       .range = {0, 1000},
       .unit = "ms"},
      {.name = "oversample",
       .help = "Runs the bands above a quarter of the rate at twice the rate, which brings them "
               "closer to the analogue filter. Adds 64 frames of latency.",
       .kind = Kind::boolean,
       .default_value = "false"},
      {.name = "length_ms",
       .help = "The length of method: fir.",
       .default_value = "64",
       .range = {0.01, 10000},
       .unit = "ms"},
      {.name = "phase",
       .help = "The carrier's phase at time 0.",
       .default_value = "0",
       .range = {-6.2832, 6.2832},
       .unit = "radians"}};
}

void check_combination(const Setup& setup) {
  const std::string method = setup.text("method");
  const std::string align = setup.text("align");
  const auto refuse_if = [](bool senseless, const char* parameter, const char* reason) {
    if (senseless) throw ParameterError(parameter, reason);
  };
  refuse_if(method == "slaney" && setup.integer("order") != 4, "order",
            "method: slaney is a design for order 4 only; use method: holdsworth for other orders");
  refuse_if(method != "fir" && setup.given("length_ms"), "length_ms",
            "length_ms is for method: fir; the other methods are recursive and have no length");
  refuse_if(align != "sum" && setup.given("delay_ms"), "delay_ms",
            "delay_ms is the latency of align: sum, and has no effect without it");
  refuse_if(align != "none" && setup.number("phase") != 0, "phase",
            "align sets each band's phase itself; leave out phase or align");
  refuse_if(align == "sum" && setup.text("output") == "envelope", "output",
            "align: sum prepares waveforms for adding up, and envelopes do not add up to the "
            "input; use align: peaks");
}

void check_fir_length(Setup& setup, const Bands& bands) {
  const dsp::Gammatone& lowest = bands.front();
  const double taps = std::round(lowest.length_ms * lowest.rate / 1000);
  if (taps < least_taps) {
    throw ParameterError("length_ms", fmt::format("length_ms gives {} taps; it takes at least {}",
                                                  taps, least_taps));
  }
  const double filters = most_filters_in_a_band * static_cast<double>(bands.size());
  setup.reserve_shared("length_ms", dsp::Convolver::shared_bytes(filters, taps));
  setup.reserve("length_ms", dsp::Convolver::state_bytes(filters, taps));

  const auto cut = std::count_if(bands.begin(), bands.end(), [](const dsp::Gammatone& band) {
    return dsp::level_at_cut(band) > died_away;
  });
  if (cut == 0) return;
  setup.warn(
      "length_ms",
      fmt::format("{:g} ms cuts off {} of the bands before they have died away by 40 dB; the "
                  "one at {:g} Hz is only {:.0f} dB down. Raise length_ms",
                  lowest.length_ms, cut, lowest.centre_hz,
                  std::abs(20 * std::log10(dsp::level_at_cut(lowest)))));
}

/// Returns the latency.
std::size_t align(Setup& setup, Bands& bands) {
  if (setup.text("align") == "none") {
    for (dsp::Gammatone& band : bands) dsp::normalise(band, setup.number("phase"));
    return 0;
  }
  std::size_t latency = 0;
  for (const dsp::Gammatone& band : bands) latency = std::max(latency, dsp::peak_frame(band));
  const bool for_sum = setup.text("align") == "sum";
  if (for_sum) {
    latency =
        static_cast<std::size_t>(std::lround(setup.number("delay_ms") * bands[0].rate / 1000));
  }
  setup.reserve("align", static_cast<double>(latency * bands.size() * sizeof(float)));
  dsp::align_at(bands, latency);
  if (!for_sum) return latency;

  const dsp::Flattening flattening = dsp::flatten_sum(bands);
  setup.report("gains", flattening.gains);
  setup.report("ripple_db", flattening.ripple_db);
  if (flattening.ripple_db > audible_ripple_db) {
    setup.warn("align",
               fmt::format("the bands add up to a response that is off by up to {:.1f} dB; "
                           "more bands or a longer delay_ms make it flatter",
                           flattening.ripple_db));
  }
  return latency;
}

void report_bands(const Setup& setup, const Bands& bands) {
  std::vector<double> decays;
  std::vector<double> delays;
  std::vector<double> sos;
  for (const dsp::Gammatone& band : bands) {
    decays.push_back(band.decay_hz);
    delays.push_back(static_cast<double>(band.delay_frames));
    if (band.method == dsp::Method::slaney) dsp::append_sos(dsp::slaney(band), sos);
  }
  setup.report("b_hz", decays);
  if (setup.text("align") != "none") setup.report("delay_frames", delays);
  if (!sos.empty()) setup.report("sos", sos, {4, 6});
}

Format bank_format(Format format, const Bands& bands) {
  format.bands = static_cast<std::uint32_t>(bands.size());
  format.frequencies.clear();
  format.band_labels.clear();
  for (const dsp::Gammatone& band : bands) format.frequencies.push_back(band.centre_hz);
  return format;
}

dsp::GammatoneFilters design_bank(Setup& setup) {
  check_combination(setup);
  const Format input = plain_input(setup);
  Bands bands = read_bands(setup, input.rate);
  for (dsp::Gammatone& band : bands) {
    band.method = chosen<dsp::Method>(setup, "method", method_names);
    band.length_ms = setup.number("length_ms");
    band.oversampled = setup.boolean("oversample") && band.centre_hz > input.rate / 4;
  }
  if (bands[0].method == dsp::Method::fir) check_fir_length(setup, bands);

  const std::size_t alignment = align(setup, bands);
  const std::size_t resampling = bands.back().oversampled ? dsp::half_band_latency : 0;
  std::uint64_t end = alignment;
  for (const dsp::Gammatone& band : bands)
    end = std::max(end, band.delay_frames + dsp::ring_frames(band));
  setup.set_timing({.latency = alignment + resampling, .tail = end - alignment + resampling});
  report_bands(setup, bands);

  // A slice is cut from the finished design, since the bands are aligned with each other. Without
  // the oversampled bands, it would lack their latency.
  if (resampling == 0) {
    const BandRange slice = setup.offer_slices(static_cast<std::uint32_t>(bands.size()));
    bands = Bands(&bands[slice.first], &bands[slice.first] + slice.count);
  }
  const Format output = bank_format(input, bands);
  setup.set_output(output);

  const dsp::Part part =
      setup.text("output") == "envelope" ? dsp::Part::magnitude : dsp::Part::real;
  if (part == dsp::Part::magnitude || resampling > 0)
    setup.reserve("bands", scratch_bytes * output.bands * setup.max_frames());
  return {bands, part, setup.max_frames()};
}

class GammatoneBank : public PlainValue {
 public:
  static Description describe() {
    std::vector<Parameter> parameters = band_parameters();
    for (Parameter& parameter : filter_parameters()) parameters.push_back(std::move(parameter));
    return {.name = "gammatone_bank",
            .help =
                "Splits audio into bands as the ear does, with gammatone filters.\n"
                "Each band has a gain of 1 at its centre, except with align: sum.",
            .per_channel = true,
            .parameters = parameters,
            .refuses_levels = true,
            .exclusions = {{"bands", "frequencies"},
                           {"low", "frequencies"},
                           {"high", "frequencies"},
                           {"scale", "frequencies"},
                           {"length_ms", "method", "fir"},
                           {"delay_ms", "align", "sum"},
                           {"phase", "align", "none"}}};
  }

  explicit GammatoneBank(Setup& setup) : filters_(design_bank(setup)) {}

  void process(const Block& block) { filters_.run(block.input(), block.output()); }

 private:
  dsp::GammatoneFilters filters_;
};

}  // namespace

const earflow_node_type* gammatone_bank_type() { return node_type<GammatoneBank>(); }

}  // namespace earflow::nodes
