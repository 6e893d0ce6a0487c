#include "dsp/convolver.hpp"

#include <algorithm>
#include <cmath>
#include <earflow/node.hpp>
#include <numeric>

#include "dsp/between_samples.hpp"
#include "dsp/mixing.hpp"
#include "warp/dsp/turning_ear.hpp"
#include "warp/responses.hpp"
#include "warp/types.hpp"

namespace earflow::nodes {
namespace {

/// Moves each response's delay into its taps. What then comes before time 0 joins the lead.
void apply_delays(LoadedResponses& responses) {
  const auto reach_of = [](double delay) {
    return dsp::fraction_of(delay) == 0 ? 0.0 : dsp::fraction_reach;
  };
  double added = 0;
  for (const double delay : responses.delays)
    added = std::max(added, reach_of(delay) - std::round(delay));
  responses.lead += static_cast<std::size_t>(added);

  for (std::size_t c = 0; c < responses.channels.size(); ++c) {
    const double delay = responses.delays[c];
    const std::vector<double> weights =
        reach_of(delay) == 0 ? std::vector{1.0} : dsp::delaying_taps(dsp::fraction_of(delay));
    const auto first = static_cast<std::size_t>(added + std::round(delay) - reach_of(delay));
    const std::vector<double>& taps = responses.channels[c];
    std::vector<double> delayed(first + taps.size() + weights.size() - 1);
    for (std::size_t k = 0; k < weights.size(); ++k) {
      double* to = &delayed[first + k];
      for (const double tap : taps) *to++ += weights[k] * tap;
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

/// The Runner of a TurningEar.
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
    std::vector<Parameter> parameters = response_parameters();
    parameters.push_back({.name = "azimuths",
                          .help = "For SOFA: one for each input channel, as in [30, -30, 0, 0, "
                                  "110, -110] for 5.1. Each channel sounds from its own direction, "
                                  "and the output is the two ears. azimuth then turns them all.",
                          .shape = Shape::list,
                          .range = {-360, 360},
                          .unit = "degrees",
                          .live = true});
    return {.name = "convolver",
            .help =
                "Convolves audio with an impulse response, at an even cost and with no latency.\n"
                "A response is resampled if its rate differs, and delayed by a fraction of a frame "
                "if its SOFA file says so. If it starts abruptly, the ringing that this puts "
                "before its start is kept, as latency. Four responses on a stereo input are true "
                "stereo, in the order left to left, left to right, right to left, right to right.",
            .per_channel = true,
            .parameters = parameters,
            .refuses_levels = true};
  }

  explicit ConvolverNode(Setup& setup)
      : designs_(std::make_shared<Designs<Ears>>(
            setup, setup.given("azimuths") ? Mixing::surround : Mixing::true_stereo)) {
    const ResponseFile& file = designs_->file;
    const std::vector<std::size_t> choices = file.choose(setup);
    std::size_t after_time_0 = 1;
    for (const std::size_t choice : choices) {
      LoadedResponses responses = file.at(setup, choice);
      apply_delays(responses);
      latency_ = std::max(latency_, responses.lead - negligible_lead(responses));
      for (const std::vector<double>& taps : responses.channels)
        after_time_0 = std::max(after_time_0, taps.size() - std::min(responses.lead, taps.size()));
    }
    const std::size_t longest = latency_ + after_time_0;
    setup.set_timing({.latency = latency_, .tail = after_time_0 - 1});
    setup.report("taps", static_cast<double>(longest));

    // Every direction gets the same length, so that one can take over the state of another.
    taps_ = longest + (file.delay_span() > 0 ? file.delay_span() + dsp::fraction_reach : 0);
    const double state_bytes = dsp::Convolver::state_bytes(1, static_cast<double>(taps_));
    setup.reserve("file", (file.can_turn() ? 2 : 1) * file.mixed_inputs() * state_bytes);
    for (const std::size_t choice : choices) ears_of(setup, choice);
    first_ = &ears_of(setup, choices[0]).front();
    if (file.mixed_inputs() > 1) one_path_.resize(setup.max_frames());
  }

  void start(std::uint32_t channel) {
    constexpr std::size_t longest_glide = 1024;  // More than any head has between its ears.
    channel_ = channel;
    for (std::uint32_t i = 0; i < designs_->file.mixed_inputs(); ++i)
      paths_.emplace_back(ConvolverRunner{first_->filter}, longest_glide,
                          designs_->file.can_turn());
  }

  /// For each input channel that is mixed: its ways to the output channels.
  using Settings = std::vector<std::span<const Ear::Design>>;

  Settings design(const Context& context) const {
    const ResponseFile& file = designs_->file;
    if (context.given("azimuths") != (file.mixing() == Mixing::surround))
      throw ParameterError("azimuths",
                           "azimuths cannot come or go while the graph runs; start it again");
    const std::vector<std::size_t> choices = file.choose(context);
    file.report(context, choices);
    Settings settings;
    for (const std::size_t choice : choices) settings.emplace_back(ears_of(context, choice));
    if (file.mixing() == Mixing::true_stereo) return {settings[0].first(2), settings[0].last(2)};
    return settings;
  }

  void apply(const Settings& settings, std::uint32_t ramp_frames) {
    for (std::size_t i = 0; i < paths_.size(); ++i)
      paths_[i].turn_to(settings[i][channel_ % settings[i].size()], ramp_frames);
  }

  void process(const Block& block) {
    paths_[0].run(block.input(), block.output());
    for (std::uint32_t i = 1; i < paths_.size(); ++i) {
      paths_[i].run(block.input(0, i), std::span(one_path_).first(block.frames()));
      dsp::add_scaled(one_path_.data(), 1, block.output());
    }
  }

 private:
  using Ears = std::vector<Ear::Design>;

  const Ears& ears_of(const Context& context, std::size_t choice) const {
    return designs_->of(context, choice, [&](LoadedResponses responses) {
      const auto length = static_cast<double>(taps_);
      context.reserve_shared("file", static_cast<double>(responses.channels.size()) *
                                         (dsp::Convolver::shared_bytes(1, length) +
                                          dsp::Convolver::state_bytes(1, length)));
      // The latency is that of the first directions, so a later one cannot start before it.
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
  std::vector<Ear> paths_;  // To this channel, from each input channel that is mixed.
  std::vector<float> one_path_;
};

}  // namespace

const earflow_node_type* convolver_type() { return node_type<ConvolverNode>(); }

}  // namespace earflow::nodes
