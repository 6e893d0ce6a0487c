#include "gammatone/bands.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "checks.hpp"
#include "dsp/scales.hpp"

namespace earflow::nodes {
namespace {

constexpr int most_bands = 4096;
const std::vector<std::string> scale_names{"erb", "bark", "log", "linear"};
const std::vector<std::string> erb_names{"glasberg_moore_1990", "moore_glasberg_1983",
                                         "wang_brown_2008"};

std::vector<double> listed_centres(const Context& context, double rate) {
  for (const char* other : {"bands", "low", "high", "scale"}) {
    if (!context.given(other)) continue;
    throw ParameterError(other, fmt::format("{} has no effect beside frequencies, which lists "
                                            "every band; leave one of them out",
                                            other));
  }
  std::vector<double> centres = context.numbers("frequencies");
  if (centres.size() > most_bands) {
    throw ParameterError("frequencies", fmt::format("frequencies lists {} bands; the limit is {}",
                                                    centres.size(), most_bands));
  }
  const auto fall = std::adjacent_find(centres.begin(), centres.end(), std::greater_equal<>());
  if (fall != centres.end()) {
    throw ParameterError(
        "frequencies", fmt::format("frequencies must ascend, but {} follows {}", fall[1], fall[0]));
  }
  require_below_nyquist("frequencies", centres.back(), rate);
  return centres;
}

std::vector<double> spaced_centres(const Context& context, double rate) {
  const auto count = static_cast<std::size_t>(context.integer("bands"));
  const double low = context.number("low");
  const double high =
      context.given("high") ? context.number("high") : std::min(16000.0, 0.45 * rate);
  require_below_nyquist("low", low, rate);
  require_below_nyquist("high", high, rate);
  if (count > 1 ? low >= high : low > high && context.given("high")) {
    throw ParameterError(context.given("low") ? "low" : "high",
                         fmt::format("low ({:g} Hz) must be below high ({:g} Hz)", low, high));
  }
  return dsp::spaced(chosen<dsp::Scale>(context, "scale", scale_names), low, high, count);
}

}  // namespace

std::vector<Parameter> band_parameters() {
  const Range audible{1, 384000};
  return {
      {.name = "bands",
       .help = "How many bands.",
       .kind = Kind::integer,
       .default_value = "64",
       .range = {1, most_bands}},
      {.name = "low",
       .help = "The first band's centre.",
       .default_value = "50",
       .range = audible,
       .unit = "Hz"},
      {.name = "high",
       .help = "The last band's centre. By default the lesser of 16000 and 0.45 times the rate.",
       .range = audible,
       .unit = "Hz"},
      {.name = "scale",
       .help = "The scale on which the centres are evenly spaced.",
       .kind = Kind::choice,
       .default_value = "erb",
       .choices = scale_names},
      {.name = "frequencies",
       .help = "Every centre, ascending, in place of bands, low, high and scale.",
       .shape = Shape::list,
       .range = audible,
       .unit = "Hz"},
      {.name = "order",
       .help = "The filters' order.",
       .kind = Kind::integer,
       .default_value = "4",
       .range = {1, dsp::highest_order}},
      {.name = "erb",
       .help = "The formula for the ear's equivalent rectangular bandwidth (ERB).",
       .kind = Kind::choice,
       .default_value = erb_names[0],
       .choices = erb_names},
      {.name = "bandwidth",
       .help = "The filters' b, in ERBs. The default makes each filter one ERB wide: 1.019 "
               "for order 4.",
       .range = {0.01, 20}}};
}

std::vector<dsp::Gammatone> read_bands(const Context& context, double rate) {
  const int order = context.integer("order");
  const auto formula = chosen<dsp::ErbFormula>(context, "erb", erb_names);
  const double bandwidth =
      context.given("bandwidth") ? context.number("bandwidth") : dsp::default_bandwidth(order);
  std::vector<dsp::Gammatone> filters;
  for (const double centre : context.given("frequencies") ? listed_centres(context, rate)
                                                          : spaced_centres(context, rate)) {
    filters.push_back({order, centre, bandwidth * dsp::erb_hz(formula, centre), rate});
  }
  context.report("bandwidth", bandwidth);
  return filters;
}

}  // namespace earflow::nodes
