#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <earflow/node.hpp>

#include "checks.hpp"
#include "dsp/butterworth.hpp"
#include "dsp/scales.hpp"
#include "filters/dsp/adjoining_bands.hpp"
#include "filters/types.hpp"

namespace earflow::nodes {
namespace {

const std::vector<std::string> edge_scale_names{"greenwood", "erb", "log", "linear"};
constexpr std::array edge_scales{dsp::Scale::greenwood, dsp::Scale::erb, dsp::Scale::log,
                                 dsp::Scale::linear};

/// Each Linkwitz-Riley band has sections for every crossover.
constexpr std::size_t most_crossed_bands = 128;

bool is_crossover(const Setup& setup) { return setup.text("kind") == "linkwitz_riley"; }

/// 0 unless the bands are fractions of an octave.
int bands_per_octave(const Setup& setup) {
  if (setup.given("per_octave")) return setup.integer("per_octave");
  return setup.given("edges") || setup.given("bands") ? 0 : 3;
}

std::vector<double> listed_edges(const Setup& setup) {
  std::vector<double> edges = setup.numbers("edges");
  const double nyquist = setup.input().rate / 2;
  if (is_crossover(setup)) {
    for (const double hz : edges) require_below_nyquist("edges", hz, setup.input().rate);
    if (std::ranges::count(edges, 0) > 0)
      throw ParameterError("edges", "a crossover cannot be at 0 Hz");
    edges.insert(edges.begin(), 0);
    edges.push_back(nyquist);
  }
  if (edges.size() < 2)
    throw ParameterError("edges", "edges needs at least two frequencies, for one band");
  if (std::ranges::adjacent_find(edges, std::greater_equal()) != edges.end())
    throw ParameterError("edges", "edges must ascend");
  return edges;
}

std::vector<double> spaced_edges(const Setup& setup) {
  // Nearer to the Nyquist frequency, a third octave's lower skirt is too flat for class 1.
  constexpr double highest_share = 0.475;
  constexpr double highest_heard = 20000;
  const double limit = highest_share * setup.input().rate;
  const double low = setup.number("low");
  const double high = setup.given("high") ? setup.number("high") : std::min(highest_heard, limit);
  const int per_octave = bands_per_octave(setup);
  if (low > high || (low == high && per_octave == 0))
    throw ParameterError("low", fmt::format("low must be below high, which is {:g} Hz", high));
  const dsp::Scale scale = edge_scales.at(chosen<std::size_t>(setup, "scale", edge_scale_names));
  if (low == 0 && (per_octave > 0 || scale == dsp::Scale::log))
    throw ParameterError("low", "on a logarithmic scale, low must be above 0");
  if (per_octave == 0)
    return dsp::spaced(scale, low, high, static_cast<std::size_t>(setup.integer("bands")) + 1);

  if (setup.given("scale")) throw ParameterError("scale", "scale needs bands, the count of them");
  std::vector<double> edges = dsp::fractional_octave_edges(per_octave, low, high);
  while (!setup.given("high") && edges.size() > 2 && edges.back() > limit) edges.pop_back();
  if (edges.back() > setup.input().rate / 2) {
    throw ParameterError(
        "high", fmt::format("the band that holds {:g} Hz reaches up to {:.0f} Hz, past the Nyquist "
                            "frequency of {:g} Hz; lower high, or leave it out",
                            high, edges.back(), setup.input().rate / 2));
  }
  return edges;
}

/// In Hz. There is one edge more than there are bands.
std::vector<double> read_edges(const Setup& setup) {
  const double rate = setup.input().rate;
  const char* blamed = setup.given("edges") ? "edges" : "high";
  std::vector<double> edges = setup.given("edges") ? listed_edges(setup) : spaced_edges(setup);
  if (edges.back() != rate / 2) require_below_nyquist(blamed, edges.back(), rate);
  for (std::size_t i = 0; i < edges.size(); ++i) {
    if (edges[i] == 0 || edges[i] - (i > 0 ? edges[i - 1] : 0) >= dsp::lowest_edge_share * rate)
      continue;
    throw ParameterError(setup.given("edges") ? "edges" : "low",
                         fmt::format("at a rate of {:g} Hz, edges must be {:g} Hz from each other "
                                     "and from 0; resample to a lower rate first",
                                     rate, dsp::lowest_edge_share * rate));
  }
  return edges;
}

class FilterBank : public PlainValue {
 public:
  static Description describe() {
    return {
        .name = "filter_bank",
        .help =
            "Splits a signal into bands that meet at their edges: by default, third octaves.\n"
            "Give edges, or bands, or per_octave. A band's centre is the geometric mean of its "
            "edges. An input that "
            "already has as many bands gets each filtered by its own filter.",
        .per_channel = true,
        .parameters =
            {{.name = "edges",
              .help = "One more than there are bands. The first may be 0, and the last half the "
                      "rate. For "
                      "linkwitz_riley, give only the crossovers.",
              .shape = Shape::list,
              .range = {0, 384000},
              .unit = "Hz"},
             {.name = "bands",
              .help = "How many there are from low to high.",
              .kind = Kind::integer,
              .range = {1, 4096}},
             {.name = "scale",
              .help = "On which those are equally wide. greenwood is the place x on the cochlea, "
                      "with f = 165.4 (10^(2.1 x) - 0.88).",
              .kind = Kind::choice,
              .default_value = edge_scale_names[0],
              .choices = edge_scale_names},
             {.name = "per_octave",
              .help = "The bands of IEC 61260-1: 1 for octaves, 3 for third octaves. They go from "
                      "the one that holds low "
                      "to the one that holds high.",
              .kind = Kind::integer,
              .range = {1, 48}},
             {.name = "low",
              .help = "The lowest edge.",
              .default_value = "25",
              .range = {0, 384000},
              .unit = "Hz"},
             {.name = "high",
              .help = "The highest edge. By default 20 kHz, but no edge above 0.475 of the rate.",
              .range = {0, 384000},
              .unit = "Hz"},
             {.name = "kind",
              .help = "butterworth is that of scipy.signal.butter, and 3 dB down at the edges. "
                      "With linkwitz_riley the outer "
                      "bands are open, and the bands add up to a flat magnitude.",
              .kind = Kind::choice,
              .default_value = "butterworth",
              .choices = {"butterworth", "linkwitz_riley"}},
             {.name = "order",
              .help = "Each adds 6 dB an octave to both slopes. linkwitz_riley needs an even one.",
              .kind = Kind::integer,
              .default_value = "4",
              .range = {1, 16}},
             {.name = "normalise",
              .help = "With peak, a band passes what lies in it unchanged. With width, its power "
                      "is divided by its share of the spectrum, so that white noise has about its "
                      "own level in each band.",
              .kind = Kind::choice,
              .default_value = "peak",
              .choices = {"peak", "width"}}},
        .refuses_levels = true,
        .exclusions = {{"bands", "edges"},
                       {"per_octave", "edges"},
                       {"low", "edges"},
                       {"high", "edges"},
                       {"scale", "edges"},
                       {"bands", "per_octave"},
                       {"scale", "per_octave"}}};
  }

  explicit FilterBank(Setup& setup) {
    for (const Exclusion& pair : describe().exclusions)
      refuse_beside(setup, pair.parameter, pair.other);
    const std::vector<double> edges = read_edges(setup);
    setup.set_output(output_format(setup, edges));
    std::vector<dsp::Cascade> cascades = design_bands(setup, edges);
    for (std::size_t i = 0; i < cascades.size() && setup.text("normalise") == "width"; ++i)
      cascades[i][0].scale(std::sqrt(setup.input().rate / 2 / (edges[i + 1] - edges[i])));
    const std::size_t sections = std::ranges::max(cascades, {}, &dsp::Cascade::size).size();
    setup.reserve("order", dsp::CascadeBank::bytes(cascades.size(), sections));
    bank_ = dsp::CascadeBank(cascades);

    std::uint64_t tail = 0;
    std::vector<double> sos;
    for (dsp::Cascade cascade : cascades) {
      tail = std::max(tail, dsp::ring_frames(cascade, longest_ring_seconds * setup.input().rate));
      cascade.resize(sections);
      dsp::append_sos(cascade, sos);
    }
    setup.set_timing({.tail = tail});
    setup.report("edges", edges);
    setup.report("sos", sos, {sections, 6});
  }

  void process(const Block& block) { bank_.run(block.input(), block.output()); }

 private:
  static Format output_format(const Setup& setup, const std::vector<double>& edges) {
    Format format = setup.input();
    const auto bands = static_cast<std::uint32_t>(edges.size() - 1);
    if (format.bands != 1 && format.bands != bands) {
      throw ParameterError("", fmt::format("its input must have one band, or its own {}, but has "
                                           "{}; put a sum or a select before it",
                                           bands, format.bands));
    }
    format.bands = bands;
    format.frequencies.clear();
    format.band_labels.clear();
    for (std::size_t i = 0; i < bands; ++i) {
      const double centre = format.frequencies.emplace_back(
          edges[i] > 0 ? std::sqrt(edges[i] * edges[i + 1]) : edges[i + 1] / 2);
      if (const int per_octave = bands_per_octave(setup); per_octave > 0)
        format.band_labels.push_back(
            fmt::format("{:g} Hz", dsp::nominal_frequency(per_octave, centre)));
    }
    return format;
  }

  static std::vector<dsp::Cascade> design_bands(const Setup& setup, std::span<const double> edges) {
    const int order = setup.integer("order");
    if (!is_crossover(setup)) return dsp::butterworth_bands(edges, order, setup.input().rate);
    if (order % 2 != 0) throw ParameterError("order", "linkwitz_riley needs an even order");
    if (edges.size() > most_crossed_bands + 1)
      throw ParameterError(
          "kind", fmt::format("linkwitz_riley takes at most {} bands", most_crossed_bands));
    return dsp::linkwitz_riley_bands(edges.subspan(1, edges.size() - 2), order, setup.input().rate);
  }

  dsp::CascadeBank bank_;
};

}  // namespace

const earflow_node_type* filter_bank_type() { return node_type<FilterBank>(); }

}  // namespace earflow::nodes
