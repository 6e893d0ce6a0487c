#include <fmt/format.h>

#include <cmath>
#include <earflow/node.hpp>

#include "checks.hpp"
#include "dsp/band_filter.hpp"
#include "dsp/butterworth.hpp"
#include "filters/types.hpp"

namespace earflow::nodes {
namespace {

const std::vector<std::string> pass_names{"lowpass", "highpass", "bandpass", "bandstop"};

std::vector<dsp::Biquad> design_butterworth(const Setup& setup) {
  if (setup.given("sos_rate"))
    throw ParameterError("sos_rate", "sos_rate has no effect without sos; leave it out");
  const auto pass = chosen<dsp::Pass>(setup, "kind", pass_names);
  const bool is_band = pass == dsp::Pass::bandpass || pass == dsp::Pass::bandstop;
  const std::vector<double> edges = setup.numbers("hz");
  const double rate = setup.input().rate;
  if (edges.size() != (is_band ? 2 : 1)) {
    throw ParameterError(
        "hz", fmt::format("a {} needs hz to be {}", setup.text("kind"),
                          is_band ? "its two edges, as in [300, 3400]" : "one frequency"));
  }
  if (is_band && edges[0] >= edges[1]) throw ParameterError("hz", "the lower edge must come first");
  if (edges[0] < dsp::lowest_edge_share * rate) {
    throw ParameterError(
        "hz", fmt::format(
                  "at a rate of {:g} Hz, hz must be at least {:g}; resample to a lower rate first",
                  rate, dsp::lowest_edge_share * rate));
  }
  require_below_nyquist("hz", edges.back(), rate);
  return dsp::butterworth(pass, setup.integer("order"), edges, rate);
}

std::vector<dsp::Biquad> read_sos(const Setup& setup) {
  constexpr std::size_t columns = 6;
  constexpr std::size_t most_sections = 1000;
  constexpr double rounding = 1e-7;  // Of a double root on the unit circle.
  for (const char* other : {"kind", "hz", "order"}) {
    if (setup.given(other))
      throw ParameterError(
          other,
          fmt::format(
              "{} has no effect beside sos, which is the whole filter; leave one of them out",
              other));
  }
  const double rate = setup.input().rate;
  if (setup.given("sos_rate") && std::abs(setup.number("sos_rate") / rate - 1) > 1e-9) {
    throw ParameterError(
        "sos_rate",
        fmt::format("sos was designed for {0} Hz, and the signal has {1} Hz; design it for that "
                    "rate, or put a node {{type: resample, rate: {0}}} before this one",
                    setup.number("sos_rate"), rate));
  }
  const std::vector<double> numbers = setup.numbers("sos");
  if (setup.columns("sos") != columns || numbers.size() > columns * most_sections)
    throw ParameterError(
        "sos", fmt::format("sos must be up to {} rows of six numbers: b0, b1, b2, a0, a1 and a2",
                           most_sections));
  std::vector<dsp::Biquad> sections;
  for (const double* row = numbers.data(); row < numbers.data() + numbers.size(); row += columns) {
    const double a0 = row[3];
    const dsp::Biquad section{row[0] / a0, row[1] / a0, row[2] / a0, row[4] / a0, row[5] / a0};
    if (a0 == 0 || !(section.pole_radius() <= 1 + rounding)) {
      throw ParameterError(
          "sos",
          fmt::format(
              "row {} is unstable, or its a0 is 0; if it was printed, print it with all its digits",
              sections.size() + 1));
    }
    sections.push_back(section);
  }
  return sections;
}

class FilterNode : public PlainValue {
 public:
  static Description describe() {
    return {
        .name = "filter",
        .help =
            "Filters each band over time: a Butterworth filter, or any second-order sections.\n"
            "It is that of scipy.signal.butter, and runs in double precision.",
        .per_channel = true,
        .parameters =
            {{.name = "kind",
              .help = "What it lets through.",
              .kind = Kind::choice,
              .default_value = pass_names[0],
              .choices = pass_names},
             {.name = "hz",
              .help = "Where it is 3 dB down: one frequency, or the two edges of a band. Give this "
                      "or sos.",
              .shape = Shape::list,
              .range = {0, 384000},
              .unit = "Hz"},
             {.name = "order",
              .help = "Each adds 6 dB an octave to the slope.",
              .kind = Kind::integer,
              .default_value = "2",
              .range = {1, 32}},
             {.name = "sos",
              .help =
                  "In place of those: rows of b0, b1, b2, a0, a1 and a2, as SciPy has them. Its "
                  "printed form can be pasted in quotes.",
              .shape = Shape::rows},
             {.name = "sos_rate",
              .help = "The rate that sos was designed for. A signal of any other rate is then an "
                      "error, since the filter would act at other frequencies.",
              .range = {0.001, 1e9},
              .unit = "Hz"}},
        .refuses_levels = true,
        .exclusions = {{"kind", "sos"}, {"hz", "sos"}, {"order", "sos"}, {"sos_rate", "hz"}}};
  }

  explicit FilterNode(Setup& setup) {
    const Format input = setup.input();
    std::vector<dsp::Biquad> sections =
        setup.given("sos") ? read_sos(setup) : design_butterworth(setup);
    std::vector<double> sos;
    dsp::append_sos(sections, sos);
    setup.report("sos", sos, {6});
    setup.reserve("sos", static_cast<double>(2 * sections.size() * dsp::padded(input.bands) *
                                             sizeof(double)));
    setup.treat_bands_apart();
    filter_ = dsp::BandFilter(std::move(sections), input.bands);
    setup.set_timing({.tail = filter_.ring_frames(longest_ring_seconds * input.rate)});
  }

  void process(const Block& block) { filter_.run(block.input(), block.output().data()); }

 private:
  dsp::BandFilter filter_;
};

}  // namespace

const earflow_node_type* filter_type() { return node_type<FilterNode>(); }

}  // namespace earflow::nodes
