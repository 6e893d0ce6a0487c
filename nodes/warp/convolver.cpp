#include "dsp/convolver.hpp"

#include <algorithm>
#include <cmath>
#include <earflow/node.hpp>
#include <numeric>
#include <optional>

#include "warp/responses.hpp"
#include "warp/types.hpp"

namespace earflow::nodes {
namespace {

/// How much of the resampler's ringing before time 0 can go, at a cost of under -60 dB.
std::size_t negligible_lead(const LoadedResponses& responses) {
  std::size_t frames = responses.lead;
  for (const std::vector<double>& taps : responses.channels) {
    double allowed = 1e-6 * std::inner_product(taps.begin(), taps.end(), taps.begin(), 0.0);
    for (std::size_t k = 0; k < frames; ++k) {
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
                "A response at another rate is resampled. If it starts abruptly, the resampler's "
                "ringing before its start is kept, as latency.",
            .per_channel = true,
            .parameters = response_parameters(),
            .refuses_levels = true};
  }

  explicit ConvolverNode(Setup& setup) {
    const LoadedResponses responses = load_responses(setup);
    const std::size_t dropped = negligible_lead(responses);
    const auto length = static_cast<double>(responses.channels[0].size());
    setup.reserve_shared("file", static_cast<double>(responses.channels.size()) *
                                     (dsp::Convolver::shared_bytes(1, length) +
                                      dsp::Convolver::state_bytes(1, length)));
    setup.reserve("file", dsp::Convolver::state_bytes(1, length));

    std::vector<dsp::Convolver> fresh;
    std::size_t longest = 0;
    for (std::size_t c = 0; c < responses.channels.size(); ++c) {
      const std::span<const double> kept = std::span(responses.channels[c]).subspan(dropped);
      std::vector<double> taps(static_cast<std::size_t>(std::lround(responses.delays[c])));
      taps.insert(taps.end(), kept.begin(), kept.end());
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
