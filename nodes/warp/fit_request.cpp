#include "warp/fit_request.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "checks.hpp"
#include "warp/dsp/warping.hpp"

namespace earflow::nodes {
namespace {

const std::vector<std::string> form_names{"wiir", "wfir"};
const std::vector<std::string> fit_names{"refined", "prony", "yule_walker", "balanced"};
constexpr std::size_t highest_wiir_order = 64;
constexpr std::size_t longest_response = std::size_t{1} << 20;

std::pair<double, double> read_range(const Context& context, const LoadedResponses& responses) {
  constexpr double lowest_usual_rate = 250;
  const double rate = responses.rate;
  if (rate < lowest_usual_rate && !context.given("low")) {
    throw ParameterError(
        "",
        fmt::format("it fits a response from 100 Hz up, so it needs a rate of at least {:g} Hz, "
                    "and its input has {:g} Hz; give it a lower 'low', or use a convolver",
                    lowest_usual_rate, rate));
  }
  const double low = context.number("low");
  const double high =
      context.given("high") ? context.number("high") : std::min(16000.0, 0.45 * rate);
  require_below_nyquist("high", high, rate);
  if (low < std::min(high, responses.known_hz)) return {low, std::min(high, responses.known_hz)};
  throw ParameterError(context.given("low") ? "low" : "high",
                       fmt::format("low ({:g} Hz) must be below {} ({:g} Hz)", low,
                                   low < high ? "the top of the response" : "high",
                                   std::min(high, responses.known_hz)));
}

std::optional<double> read_lambda(const Context& context, double rate) {
  const std::string word = context.text("lambda");
  if (word == "auto") return std::nullopt;
  if (!word.empty()) return word == "bark" ? dsp::bark_lambda(rate) : dsp::erb_lambda(rate);
  const double lambda = context.number("lambda");
  if (std::abs(lambda) < 1) return lambda;
  throw ParameterError("lambda",
                       fmt::format("lambda is {}, which makes the all-pass unstable; it must "
                                   "lie strictly between -1 and 1",
                                   lambda));
}

}  // namespace

std::vector<Parameter> fit_parameters() {
  return {
      {.name = "form",
       .help = "wiir has poles and zeros. wfir is taps along a chain of all-passes.",
       .kind = Kind::choice,
       .default_value = form_names[0],
       .choices = form_names},
      {.name = "order",
       .help = "The filter's order. For wiir, at most 64.",
       .kind = Kind::integer,
       .default_value = "16",
       .range = {1, 1024}},
      {.name = "lambda",
       .help = "How much to warp, strictly between -1 and 1. 0 gives an ordinary filter, and auto "
               "keeps the best of several.",
       .default_value = "auto",
       .choices = {"auto", "bark", "erb"}},
      {.name = "fit",
       .help = "How wiir is fitted. refined minimises the error in dB; the others are the "
               "classic methods.",
       .kind = Kind::choice,
       .default_value = fit_names[0],
       .choices = fit_names},
      {.name = "low",
       .help =
           "The lowest frequency that is fitted. Give it for a room or a loudspeaker: with low, "
           "high or invert, the fit follows narrow resonances, and each octave counts the same.",
       .default_value = "100",
       .range = {1, 384000},
       .unit = "Hz"},
      {.name = "high",
       .help = "The highest. By default the lesser of 16000 and 0.45 times the rate.",
       .range = {1, 384000},
       .unit = "Hz"},
      {.name = "invert",
       .help = "Corrects the response from low to high, towards its own median level there. An "
               "octave beyond those, the gain is 0 dB again. It adds no delay.",
       .kind = Kind::boolean,
       .default_value = "false"},
      {.name = "max_boost_db",
       .help = "With invert: the highest gain at any frequency.",
       .default_value = "12",
       .range = {0, 120},
       .unit = "dB"},
      {.name = "smoothing",
       .help = "With invert: the width over which the response's power is averaged first.",
       .default_value = "0.1667",
       .range = {0, 4},
       .unit = "octaves",
       .choices = {"1/3", "1/6", "1/12", "1/24"}}};
}

std::optional<dsp::Correction> read_correction(const Context& context) {
  if (context.boolean("invert")) {
    const std::string fraction = context.text("smoothing");
    return dsp::Correction{context.number("max_boost_db"), fraction.empty()
                                                               ? context.number("smoothing")
                                                               : 1 / std::stod(fraction.substr(2))};
  }
  for (const char* name : {"max_boost_db", "smoothing"}) {
    if (context.given(name))
      context.warn(name, fmt::format("{} has no effect without 'invert: true'", name));
  }
  return std::nullopt;
}

dsp::WarpRequest read_request(const Context& context, const LoadedResponses& responses) {
  const auto [low, high] = read_range(context, responses);
  const bool inverts = context.boolean("invert");
  const dsp::WarpRequest request{
      .rate = responses.rate,
      .known_hz = responses.known_hz,
      .low_hz = low,
      .high_hz = high,
      .by_octaves = context.given("low") || context.given("high") || inverts,
      .form = chosen<dsp::Form>(context, "form", form_names),
      .fit = chosen<dsp::Fit>(context, "fit", fit_names),
      .order = static_cast<std::size_t>(context.integer("order")),
      .lambda = read_lambda(context, responses.rate)};
  const bool recursive = request.form == dsp::Form::wiir;
  if (!recursive && context.given("fit")) {
    throw ParameterError("fit", "fit is for form: wiir; wfir takes the warped response as it is");
  }
  const std::size_t supported = (responses.file_frames - 1) / (recursive ? 2 : 1);
  if (request.order > supported && !inverts) {
    throw ParameterError("order",
                         fmt::format("order {} is too high for a response of {} samples, which "
                                     "supports at most {}; lower it, or use a convolver",
                                     request.order, responses.file_frames, supported));
  }
  if (recursive && request.order > highest_wiir_order) {
    throw ParameterError("order", fmt::format("order {} is over the limit of {} for form: wiir",
                                              request.order, highest_wiir_order));
  }
  if (responses.channels[0].size() > longest_response) {
    throw ParameterError(
        "file", fmt::format("the response is over the limit of {} samples; use a convolver",
                            longest_response));
  }
  return request;
}

}  // namespace earflow::nodes
