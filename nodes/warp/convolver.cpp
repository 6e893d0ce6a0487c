#include "dsp/convolver.hpp"

#include <algorithm>
#include <cmath>
#include <earflow/node.hpp>
#include <numeric>
#include <optional>

#include "dsp/windows.hpp"
#include "warp/dsp/turning_ear.hpp"
#include "warp/responses.hpp"
#include "warp/types.hpp"

namespace earflow::nodes {
namespace {

// Of the sinc that delays by a fraction: flat to 90% of Nyquist.
constexpr std::size_t fraction_reach = 32;

/// Moves each response's delay into its taps. What then comes before time 0 joins the lead.
void apply_delays(LoadedResponses& responses) {
  constexpr double reach = fraction_reach;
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

/// Where it first rises to a fifth of its peak, between frames.
double onset_of(const std::vector<double>& taps) {
  double threshold = 0;
  for (const double tap : taps) threshold = std::max(threshold, std::abs(tap) / 5);
  for (std::size_t k = 0; k < taps.size(); ++k) {
    const double before = k > 0 ? std::abs(taps[k - 1]) : 0;
    const double now = std::abs(taps[k]);
    if (now > threshold) return static_cast<double>(k) - (now - threshold) / (now - before);
  }
  return 0;
}

struct ConvolverRunner {
  void use(const dsp::Convolver& filter) { convolver.take_filters_of(filter); }

  std::size_t follow(const ConvolverRunner& playing, const dsp::Convolver& filter) {
    convolver = playing.convolver;
    use(filter);
    return convolver.frames_in_progress();
  }

  void run(std::span<const float> input, std::span<float> output) {
    convolver.run(input, {output.data(), 1});
  }

  dsp::Convolver convolver;
};

using Ear = dsp::TurningEar<ConvolverRunner, dsp::Convolver>;

class ConvolverNode : public SharesDesign {
 public:
  static Description describe() {
    return {.name = "convolver",
            .help =
                "Convolves audio with an impulse response, at an even cost and with no latency.\n"
                "A response is resampled if its rate differs, and delayed by a fraction of a frame "
                "if its SOFA file says so. If it starts abruptly, the ringing that this puts "
                "before its start is kept, as latency. Four responses on a stereo input are true "
                "stereo, in the order left to left, left to right, right to left, right to right.",
            .per_channel = true,
            .parameters = response_parameters(),
            .refuses_levels = true};
  }

  explicit ConvolverNode(Setup& setup)
      : designs_(std::make_shared<Designs<Ears>>(setup, Mixing::true_stereo)) {
    const ResponseFile& file = designs_->file;
    const std::size_t choice = file.choose(setup);
    LoadedResponses responses = file.at(setup, choice);
    apply_delays(responses);
    latency_ = responses.lead - negligible_lead(responses);
    std::size_t longest = latency_ + 1;
    for (const std::vector<double>& taps : responses.channels)
      longest = std::max(longest, taps.size() + latency_ - std::min(responses.lead, taps.size()));
    setup.set_timing({.latency = latency_, .tail = longest - 1 - latency_});
    setup.report("taps", static_cast<double>(longest));

    // Every direction gets the same length, so that one can take over the state of another.
    taps_ = longest + (file.delay_span() > 0 ? file.delay_span() + fraction_reach : 0);
    const double state_bytes = dsp::Convolver::state_bytes(1, static_cast<double>(taps_));
    setup.reserve("file", (file.can_turn() || file.is_true_stereo() ? 2 : 1) * state_bytes);
    first_ = &ears_of(setup, choice).front();
    if (file.is_true_stereo()) from_right_.resize(setup.max_frames());
  }

  void start(std::uint32_t channel) {
    constexpr std::size_t longest_glide = 1024;  // More than any head has between its ears.
    channel_ = channel;
    ear_.emplace(ConvolverRunner{first_->filter}, longest_glide, designs_->file.can_turn());
    if (designs_->file.is_true_stereo()) right_path_ = ear_;
  }

  using Settings = std::span<const Ear::Design>;

  Settings design(const Context& context) const {
    const std::size_t choice = designs_->file.choose(context);
    designs_->file.report(context, choice);
    return ears_of(context, choice);
  }

  void apply(Settings ears, std::uint32_t ramp_frames) {
    ear_->turn_to(ears[channel_ % ears.size()], ramp_frames);
    if (right_path_) right_path_->turn_to(ears[2 + channel_], ramp_frames);
  }

  void process(const Block& block) {
    const std::span<float> output = block.output();
    ear_->run(block.input(), output);
    if (!right_path_) return;
    right_path_->run(block.input(0, 1), std::span(from_right_).first(output.size()));
    for (std::size_t k = 0; k < output.size(); ++k) output[k] += from_right_[k];
  }

 private:
  using Ears = std::vector<Ear::Design>;

  const Ears& ears_of(const Context& context, std::size_t choice) const {
    return designs_->of(context, choice, [&](LoadedResponses responses) {
      const auto length = static_cast<double>(taps_);
      context.reserve_shared("file", static_cast<double>(responses.channels.size()) *
                                         (dsp::Convolver::shared_bytes(1, length) +
                                          dsp::Convolver::state_bytes(1, length)));
      // The latency is that of the first direction, so a later one cannot start before it.
      const double earliest = *std::min_element(responses.delays.begin(), responses.delays.end());
      const double too_early =
          first_ == nullptr ? 0
                            : std::max(-std::round(earliest) - static_cast<double>(latency_), 0.0);
      for (double& delay : responses.delays) delay += too_early;
      apply_delays(responses);
      Ears ears;
      for (std::vector<double>& taps : responses.channels) {
        taps.insert(taps.begin(), latency_, 0.0);
        taps.resize(responses.lead + taps_);
        taps.erase(taps.begin(), taps.begin() + static_cast<std::ptrdiff_t>(responses.lead));
        ears.push_back({dsp::Convolver({taps}), 0, onset_of(taps)});
      }
      return ears;
    });
  }

  std::shared_ptr<Designs<Ears>> designs_;
  std::size_t latency_ = 0;
  std::size_t taps_ = 0;
  const Ear::Design* first_ = nullptr;
  std::uint32_t channel_ = 0;
  std::optional<Ear> ear_;
  // In true stereo, `ear_` takes the left input to this channel, and this takes the right one.
  std::optional<Ear> right_path_;
  std::vector<float> from_right_;
};

}  // namespace

const earflow_node_type* convolver_type() { return node_type<ConvolverNode>(); }

}  // namespace earflow::nodes
