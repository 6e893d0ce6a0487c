#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <earflow/node.hpp>

#include "dsp/minimum_phase.hpp"
#include "warp/dsp/arrival.hpp"
#include "warp/dsp/turning_ear.hpp"
#include "warp/dsp/warped_design.hpp"
#include "warp/fit_request.hpp"
#include "warp/responses.hpp"
#include "warp/types.hpp"

namespace earflow::nodes {
namespace {

void warn_if_poor_outside(const Context& context, const dsp::WorstError& worst,
                          const dsp::WarpRequest& request) {
  if (!worst.is_poor()) return;
  const char* end = worst.hz <= request.low_hz * (1 + 1e-9) ? "low" : "high";
  context.warn(
      end,
      fmt::format("the filter is {:.1f} dB off at {:.0f} Hz, outside the {:g} to {:g} Hz over "
                  "which it is fitted and its error_db is measured; to fit it there too, set '{}'",
                  worst.db, worst.hz, request.low_hz, request.high_hz, end));
}

std::vector<dsp::WarpedFilter> design_filters(const Context& context,
                                              const LoadedResponses& responses) {
  const dsp::WarpRequest request = read_request(context, responses);
  const std::optional<dsp::Correction> correction = read_correction(context);
  const std::size_t frames = responses.channels[0].size();
  context.reserve_scratch(
      "file", correction ? dsp::correction_bytes(frames, request)
                         : std::max(dsp::minimum_phase_bytes(frames),
                                    dsp::arrivals_bytes(responses.channels, responses.rate)));
  std::vector<dsp::WarpedFilter> filters;
  for (const std::vector<double>& taps : responses.channels) {
    if (std::all_of(taps.begin(), taps.end(), [](double tap) { return tap == 0; })) {
      throw ParameterError(
          "file", fmt::format("the response in channel {} is silent, so there is nothing to fit",
                              filters.size()));
    }
    filters.push_back(correction ? dsp::design_correction(taps, request, *correction)
                                 : dsp::design_warped(taps, request));
    if (!std::isfinite(filters.back().error_db)) {
      throw ParameterError("order",
                           "the fit broke down; try a lower order, or another fit or lambda");
    }
    if (!correction) warn_if_poor_outside(context, filters.back().outside, request);
  }
  return filters;
}

/// Restores the filters' polarity, and returns their delays, none of them negative.
std::vector<double> restore_timing(const LoadedResponses& responses,
                                   std::vector<dsp::WarpedFilter>& filters) {
  dsp::Arrivals arrivals = dsp::find_arrivals(responses.channels, filters, responses.rate);
  for (std::size_t c = 0; c < filters.size(); ++c) {
    arrivals.delays[c] += responses.delays[c] - static_cast<double>(responses.lead);
    if (arrivals.inverted) filters[c].scale(-1);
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
  fitted.delays = context.boolean("invert") ? std::vector<double>(fitted.filters.size())
                                            : restore_timing(responses, fitted.filters);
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
    for (Parameter& parameter : fit_parameters()) parameters.push_back(std::move(parameter));
    return {
        .name = "warp_design",
        .help =
            "Designs a small frequency-warped filter from an impulse response, and applies it.\n"
            "The filter is minimum-phase, behind the response's own delay. With invert, it "
            "corrects the response instead.",
        .per_channel = true,
        .parameters = parameters,
        .refuses_levels = true,
        .exclusions = {{"fit", "form", "wiir"}}};
  }

  explicit WarpDesign(Setup& setup)
      : designs_(std::make_shared<Designs<Fitted>>(setup, Mixing::none)) {
    const Fitted& first = fitted(setup, designs_->file.choose(setup)[0]);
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
    const std::vector<std::size_t> choices = designs_->file.choose(context);
    const Fitted& found = fitted(context, choices[0]);
    designs_->file.report(context, choices);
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
