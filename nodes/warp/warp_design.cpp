#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <earflow/node.hpp>

#include "checks.hpp"
#include "dsp/minimum_phase.hpp"
#include "warp/dsp/arrival.hpp"
#include "warp/dsp/turning_ear.hpp"
#include "warp/dsp/warped_design.hpp"
#include "warp/dsp/warping.hpp"
#include "warp/responses.hpp"
#include "warp/types.hpp"

namespace earflow::nodes {
namespace {

const std::vector<std::string> form_names{"wiir", "wfir"};
const std::vector<std::string> fit_names{"refined", "prony", "yule_walker", "balanced"};
constexpr std::size_t highest_wiir_order = 64;
constexpr std::size_t longest_response = std::size_t{1} << 20;

void require_audio_rate(const Context& context) {
  const double rate = context.input().rate;
  if (rate >= dsp::lowest_warp_rate) return;
  throw ParameterError(
      "", fmt::format("it fits a response from 100 Hz up, so it needs a rate of at least {:g} Hz, "
                      "and its input has {:g} Hz; use a convolver",
                      dsp::lowest_warp_rate, rate));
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

dsp::WarpRequest read_request(const Context& context, const LoadedResponses& responses) {
  const dsp::WarpRequest request{responses.rate,
                                 responses.known_hz,
                                 chosen<dsp::Form>(context, "form", form_names),
                                 chosen<dsp::Fit>(context, "fit", fit_names),
                                 static_cast<std::size_t>(context.integer("order")),
                                 read_lambda(context, responses.rate)};
  const bool recursive = request.form == dsp::Form::wiir;
  if (!recursive && context.given("fit")) {
    throw ParameterError("fit", "fit is for form: wiir; wfir takes the warped response as it is");
  }
  const std::size_t supported = (responses.file_frames - 1) / (recursive ? 2 : 1);
  if (request.order > supported) {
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

std::vector<dsp::WarpedFilter> design_filters(const Context& context,
                                              const LoadedResponses& responses) {
  const dsp::WarpRequest request = read_request(context, responses);
  context.reserve_scratch("file",
                          std::max(dsp::minimum_phase_bytes(responses.channels[0].size()),
                                   dsp::arrivals_bytes(responses.channels, responses.rate)));
  std::vector<dsp::WarpedFilter> filters;
  for (const std::vector<double>& taps : responses.channels) {
    if (std::all_of(taps.begin(), taps.end(), [](double tap) { return tap == 0; })) {
      throw ParameterError(
          "file", fmt::format("the response in channel {} is silent, so there is nothing to fit",
                              filters.size()));
    }
    filters.push_back(dsp::design_warped(taps, request));
    if (!std::isfinite(filters.back().error_db)) {
      throw ParameterError("order",
                           "the fit broke down; try a lower order, or another fit or lambda");
    }
  }
  return filters;
}

/// Restores the filters' polarity, and returns their delays, none of them negative.
std::vector<double> restore_timing(const LoadedResponses& responses,
                                   std::vector<dsp::WarpedFilter>& filters) {
  dsp::Arrivals arrivals = dsp::find_arrivals(responses.channels, filters, responses.rate);
  for (std::size_t c = 0; c < filters.size(); ++c) {
    arrivals.delays[c] += responses.delays[c] - static_cast<double>(responses.lead);
    if (!arrivals.inverted) continue;
    if (!filters[c].sections.empty()) filters[c].sections[0].scale(-1);
    for (double& tap : filters[c].taps) tap = -tap;
  }
  const double earliest = *std::min_element(arrivals.delays.begin(), arrivals.delays.end());
  for (double& delay : arrivals.delays) delay -= std::min(earliest, 0.0);
  return arrivals.delays;
}

void report_filters(const Context& context, const std::vector<dsp::WarpedFilter>& filters) {
  std::vector<double> lambdas, errors, sos, taps;
  for (const dsp::WarpedFilter& filter : filters) {
    lambdas.push_back(filter.lambda);
    errors.push_back(filter.error_db);
    dsp::append_sos(filter.sections, sos);
    taps.insert(taps.end(), filter.taps.begin(), filter.taps.end());
  }
  context.report("lambda", lambdas);
  context.report("error_db", errors);
  if (!sos.empty()) context.report("sos", sos, {filters[0].sections.size(), 6});
  if (!taps.empty()) context.report("taps", taps, {filters[0].taps.size()});
}

using WarpedEar = dsp::TurningEar<dsp::WarpedRunner, dsp::WarpedFilter>;

/// One of each for each response.
struct Fitted {
  std::vector<dsp::WarpedFilter> filters;
  std::vector<double> delays;
  std::vector<WarpedEar::Design> ears = {};
  std::size_t longest_delay = 0;  ///< That any direction in the file may have.
};

Fitted fit(const Context& context, const LoadedResponses& responses, std::size_t delay_span) {
  Fitted fitted{design_filters(context, responses), {}};
  fitted.delays = restore_timing(responses, fitted.filters);
  for (std::size_t c = 0; c < fitted.filters.size(); ++c) {
    const dsp::FractionalDelay delay(fitted.delays[c]);
    fitted.ears.push_back({fitted.filters[c], delay.frames, fitted.delays[c]});
    fitted.ears.back().filter.sections.push_back(delay.all_pass);
    fitted.longest_delay =
        std::max(fitted.longest_delay, delay.frames + delay_span + responses.channels[c].size());
  }
  return fitted;
}

class WarpDesign : public SharesDesign {
 public:
  static Description describe() {
    std::vector<Parameter> parameters = response_parameters();
    parameters.insert(
        parameters.end(),
        {{.name = "form",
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
          .help =
              "How much to warp, strictly between -1 and 1. 0 gives an ordinary filter, and auto "
              "keeps the best of several.",
          .default_value = "auto",
          .choices = {"auto", "bark", "erb"}},
         {.name = "fit",
          .help = "How wiir is fitted. refined minimises the error in dB; the others are the "
                  "classic methods.",
          .kind = Kind::choice,
          .default_value = fit_names[0],
          .choices = fit_names}});
    return {
        .name = "warp_design",
        .help =
            "Designs a small frequency-warped filter from an impulse response, and applies it.\n"
            "The filter is minimum-phase, behind the response's own delay.",
        .per_channel = true,
        .parameters = parameters,
        .refuses_levels = true,
        .exclusions = {{"fit", "form", "wiir"}}};
  }

  explicit WarpDesign(Setup& setup)
      : designs_(std::make_shared<Designs<Fitted>>(setup, Mixing::none)) {
    require_audio_rate(setup);
    const Fitted& first = fitted(setup, designs_->file.choose(setup));
    std::size_t tail = 0;
    for (const WarpedEar::Design& ear : first.ears)
      tail = std::max(tail, ear.delay + ear.filter.ring_frames());
    setup.set_timing({.tail = tail});
    setup.reserve("file", 4.0 * sizeof(float) * static_cast<double>(first.longest_delay));
    order_ = static_cast<std::size_t>(setup.integer("order"));
    longest_delay_ = first.longest_delay;
  }

  void start(std::uint32_t channel) {
    channel_ = channel;
    ear_.emplace(dsp::WarpedRunner(order_), longest_delay_, designs_->file.can_turn());
  }

  using Settings = std::span<const WarpedEar::Design>;

  Settings design(const Context& context) const {
    const std::size_t choice = designs_->file.choose(context);
    const Fitted& found = fitted(context, choice);
    designs_->file.report(context, choice);
    report_filters(context, found.filters);
    context.report("delay_frames", found.delays);
    return found.ears;
  }

  void apply(Settings ears, std::uint32_t ramp_frames) {
    ear_->turn_to(ears[channel_ % ears.size()], ramp_frames);
  }
  void process(const Block& block) { ear_->run(block.input(), block.output()); }

 private:
  const Fitted& fitted(const Context& context, std::size_t choice) const {
    return designs_->of(context, choice, [&](const LoadedResponses& responses) {
      return fit(context, responses, designs_->file.delay_span());
    });
  }

  std::shared_ptr<Designs<Fitted>> designs_;
  std::size_t order_ = 0;
  std::size_t longest_delay_ = 0;
  std::uint32_t channel_ = 0;
  std::optional<WarpedEar> ear_;
};

}  // namespace

const earflow_node_type* warp_design_type() { return node_type<WarpDesign>(); }

}  // namespace earflow::nodes
