#include "dsp/convolver.hpp"

#include <algorithm>
#include <cmath>
#include <earflow/node.hpp>
#include <numeric>
#include <optional>

#include "dsp/windows.hpp"
#include "warp/responses.hpp"
#include "warp/types.hpp"

namespace earflow::nodes {
namespace {

/// Moves each response's delay into its taps. What then comes before time 0 joins the lead.
void apply_delays(LoadedResponses& responses) {
  constexpr double reach = 32;  // Of the sinc that delays by a fraction: flat to 90% of Nyquist.
  constexpr double beta = 9;
  constexpr double negligible_fraction = 1e-4;
  const auto fraction_of = [](double delay) {
    const double rest = delay - std::round(delay);
    return std::abs(rest) < negligible_fraction ? 0 : rest;
  };
  double added = 0;
  for (const double delay : responses.delays)
    added = std::max(added, (fraction_of(delay) == 0 ? 0 : reach) - std::round(delay));
  responses.lead += static_cast<std::size_t>(added);

  for (std::size_t c = 0; c < responses.channels.size(); ++c) {
    const double fraction = fraction_of(responses.delays[c]);
    const int half = fraction == 0 ? 0 : static_cast<int>(reach);
    const auto first = static_cast<std::size_t>(added + std::round(responses.delays[c]) - half);
    const std::vector<double>& taps = responses.channels[c];
    std::vector<double> delayed(first + taps.size() + static_cast<std::size_t>(2 * half));
    for (int k = -half; k <= half; ++k) {
      const double weight =
          dsp::sinc(k - fraction) * dsp::kaiser((k - fraction) / (reach + 1), beta);
      double* to = &delayed[first + static_cast<std::size_t>(k + half)];
      for (const double tap : taps) *to++ += weight * tap;
    }
    responses.channels[c] = std::move(delayed);
  }
}

/// How much of the ringing before time 0 can go, at a cost of under -60 dB.
std::size_t negligible_lead(const LoadedResponses& responses) {
  std::size_t frames = responses.lead;
  for (const std::vector<double>& taps : responses.channels) {
    double allowed = 1e-6 * std::inner_product(taps.begin(), taps.end(), taps.begin(), 0.0);
    for (std::size_t k = 0; k < std::min(frames, taps.size()); ++k) {
      allowed -= taps[k] * taps[k];
      if (allowed < 0) frames = k;
    }
  }
  return frames;
}

class ConvolverNode {
 public:
  static Description describe() {
    return {.name = "convolver",
            .help =
                "Convolves audio with an impulse response, at an even cost and with no latency.\n"
                "A response is resampled if its rate differs, and delayed by a fraction of a frame "
                "if its SOFA file says so. If it starts abruptly, the ringing that this puts "
                "before its start is kept, as latency.",
            .per_channel = true,
            .parameters = response_parameters(),
            .refuses_levels = true};
  }

  explicit ConvolverNode(Setup& setup) {
    LoadedResponses responses = load_responses(setup);
    apply_delays(responses);
    const std::size_t dropped = negligible_lead(responses);
    const auto length = static_cast<double>(responses.channels[0].size());
    setup.reserve_shared("file", static_cast<double>(responses.channels.size()) *
                                     (dsp::Convolver::shared_bytes(1, length) +
                                      dsp::Convolver::state_bytes(1, length)));
    setup.reserve("file", dsp::Convolver::state_bytes(1, length));

    std::vector<dsp::Convolver> fresh;
    std::size_t longest = 0;
    for (std::vector<double>& taps : responses.channels) {
      taps.resize(std::max(taps.size(), responses.lead + 1));
      taps.erase(taps.begin(), taps.begin() + static_cast<std::ptrdiff_t>(dropped));
      longest = std::max(longest, taps.size());
      fresh.emplace_back(dsp::Convolver::Filters{std::move(taps)});
    }
    fresh_ = std::make_shared<const decltype(fresh)>(std::move(fresh));
    const std::size_t latency = responses.lead - dropped;
    setup.set_timing({.latency = latency, .tail = longest - 1 - latency});
    setup.report("taps", static_cast<double>(longest));
  }

  void start(std::uint32_t channel) { convolver_.emplace((*fresh_)[channel % fresh_->size()]); }

  void process(const Block& block) { convolver_->run(block.input(), {block.output().data(), 1}); }

 private:
  std::shared_ptr<const std::vector<dsp::Convolver>> fresh_;  // One for each response.
  std::optional<dsp::Convolver> convolver_;
};

}  // namespace

const earflow_node_type* convolver_type() { return node_type<ConvolverNode>(); }

}  // namespace earflow::nodes
