#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <earflow/node.hpp>

#include "checks.hpp"
#include "dsp/levels.hpp"
#include "meters/dsp/filtered_energy.hpp"
#include "meters/dsp/gated_loudness.hpp"
#include "meters/dsp/true_peak.hpp"
#include "meters/dsp/weighting_curves.hpp"
#include "meters/types.hpp"

namespace earflow::nodes {
namespace {

enum LoudnessPort : std::uint32_t { momentary, short_term, integrated, range, true_peak };

/// The standard moves its windows in ten *steps* a second, and they are 4 and 30 steps long. A
/// *hop* is the time from one output frame to the next. At a `rate` of 50, a step has five hops.
constexpr std::size_t gating_rate = 10, momentary_steps = 4, short_term_steps = 30;

/// Loudspeakers at the sides, from 60 to 120 degrees, count 1.5 dB more. In 5.1 those are the back
/// pair, as WAV files call them.
std::vector<double> channel_weights(const Setup& setup) {
  constexpr double side = 1.41;
  const Format input = setup.input();
  const std::vector<std::string>& labels = input.channel_labels;
  if (labels.empty() && input.channels == 5) return {1, 1, 1, side, side};
  if (labels.empty() && input.channels == 6) return {1, 1, 1, 0, side, side};
  if (labels.empty() && input.channels > 3)
    setup.warn("",
               fmt::format("the input does not say where its {} channels are, so all count alike",
                           input.channels));

  std::vector<double> weights(input.channels, 1);
  const bool has_sides = std::ranges::count(labels, "side left") > 0;
  for (std::size_t c = 0; c < labels.size(); ++c) {
    if (labels[c] == "LFE") weights[c] = 0;
    if (labels[c].starts_with("side ") ||
        (!has_sides && (labels[c] == "back left" || labels[c] == "back right")))
      weights[c] = side;
  }
  return weights;
}

class Bs1770 : public PlainValue {
 public:
  static Description describe() {
    return {
        .name = "bs1770",
        .help =
            "Programme loudness and true peak, after ITU-R BS.1770 and EBU R 128.\n"
            "The channels are weighted by the file's layout. Five or six without one are taken for "
            "5.0 or 5.1. "
            "Silence has -200 LUFS, and so has all below the gate of -70.",
        .outputs =
            {{.name = "momentary",
              .help = "Of the last 0.4 s, in LUFS. Each frame is that at the end of its step."},
             {.name = "short_term", .help = "The same for the last 3 s."},
             {.name = "integrated",
              .help = "A summary: the gated loudness. Of less than 0.4 s, it is the ungated."},
             {.name = "range",
              .help = "A summary: the loudness range of EBU Tech 3342, in LU. It is 0 for less "
                      "than 3 s."},
             {.name = "true_peak",
              .help = "A summary: the highest of all channels at four times the rate, in dBTP."}},
        .parameters = {{.name = "rate",
                        .help = "That of momentary and short_term: a multiple of 10. A higher one "
                                "finds their maxima more closely.",
                        .kind = Kind::integer,
                        .default_value = "10",
                        .range = {10, 1000},
                        .unit = "Hz"}},
        .refuses_levels = true};
  }

  explicit Bs1770(Setup& setup)
      : input_rate_(plain_input(setup).rate),
        weights_(channel_weights(setup)),
        peaks_(weights_.size()),
        hops_in_step_(static_cast<std::size_t>(setup.integer("rate")) / gating_rate),
        energies_(short_term_steps * hops_in_step_) {
    require_audio_rate(setup, 4000);
    if (setup.integer("rate") % gating_rate != 0)
      throw ParameterError("rate", "rate must be a multiple of 10");
    setup.reserve("", 2 * dsp::GatedLoudness::bytes());
    setup.report("weights", weights_);
    const std::vector<dsp::Biquad> k = dsp::weighting_filter(dsp::Curve::k, input_rate_);
    pairs_.assign((weights_.size() + 1) / 2, {{k.at(0), k.at(1), k.at(2)}});

    const auto levels = [](double rate, const char* unit) {
      return Format{.rate = rate, .decibels = true, .unit = unit};
    };
    for (const LoudnessPort port : {momentary, short_term}) {
      setup.set_output(levels(hop_rate(), "LUFS"), port);
      setup.set_timing({.lag = 1}, port);
    }
    setup.set_output(levels(0, "LUFS"), integrated);
    setup.set_output({.rate = 0, .kind = SignalKind::plain, .unit = "LU"}, range);
    setup.set_output(levels(0, "dBTP"), true_peak);
  }

  std::uint64_t length(std::uint64_t input_frames) const {
    return static_cast<std::uint64_t>(static_cast<double>(input_frames) * hop_rate() / input_rate_);
  }

  void process(const Block& block) {
    const auto channels = static_cast<std::uint32_t>(weights_.size());
    for (std::uint32_t c = 0; c < channels; ++c) peaks_[c].add(block.input(0, c));
    const std::size_t own_frames = block.own_input().size();
    std::uint32_t written = 0;
    for (std::size_t done = 0; done < block.frames();) {
      const std::uint64_t hop_end = end_of_hop(hops_);
      const std::size_t limit = done < own_frames ? own_frames : block.frames();
      const std::size_t count = std::min<std::uint64_t>(limit - done, hop_end - frames_);
      const auto piece = [&](std::uint32_t c) {
        return block.input(0, std::min(c, channels - 1)).subspan(done, count);
      };
      for (std::uint32_t c = 0; c < channels; c += 2) pairs_[c / 2].add(piece(c), piece(c + 1));
      frames_ += count;
      done += count;
      if (done <= own_frames) total_ = {closed_energy_ + open_energy(), frames_};
      if (frames_ == hop_end) close_hop(block, written++, done <= own_frames);
    }
    for (const LoudnessPort port : {momentary, short_term}) block.set_output_frames(written, port);
  }

  void end_of_input(const Ending& ending) {
    require_frames(ending);
    for (dsp::TruePeak& peak : peaks_) peak.finish();
    if (is_short())
      ending.warn("",
                  "the input is shorter than the window of 0.4 s, so integrated is its loudness "
                  "without a gate");
    else if (total_.energy > 0 && momentary_.integrated() == silent_db)
      ending.warn("", "the sound never reaches the gate of -70 LUFS, so it counts as silence");
  }

  void write_summaries(const Block& block) const {
    double peak = 0;
    for (const dsp::TruePeak& channel : peaks_) peak = std::max<double>(peak, channel.peak());
    const float ungated =
        dsp::lufs_of(total_.energy / std::max(static_cast<double>(total_.frames), 1.0));
    // The gate would hide a NaN in the input, which the ungated level shows.
    block.output(integrated)[0] =
        is_short() || !std::isfinite(ungated) ? ungated : momentary_.integrated();
    block.output(range)[0] = short_term_.range();
    block.output(true_peak)[0] = dsp::level_of(peak * peak);
  }

 private:
  double hop_rate() const { return static_cast<double>(hops_in_step_ * gating_rate); }
  std::uint64_t end_of_hop(std::uint64_t hop) const {
    return static_cast<std::uint64_t>(
        std::ceil(static_cast<double>(hop + 1) * input_rate_ / hop_rate()));
  }
  bool is_short() const { return total_.frames < end_of_hop(momentary_steps * hops_in_step_ - 1); }

  /// Of the hop that is under way, as the weighted sum over the channels.
  double open_energy() const {
    double sum = 0;
    for (std::size_t c = 0; c < weights_.size(); ++c)
      sum += weights_[c] * pairs_[c / 2].energies[c % 2];
    return sum;
  }

  /// Over the last so many steps, with silence before the start.
  double power(std::size_t steps) const {
    double sum = 0;
    for (std::uint64_t hop = hops_ - std::min<std::uint64_t>(hops_, steps * hops_in_step_);
         hop < hops_; ++hop)
      sum += energies_[hop % energies_.size()];
    return sum / (static_cast<double>(steps) / gating_rate * input_rate_);
  }

  /// Only windows that lie wholly within the input are gated.
  void close_hop(const Block& block, std::size_t frame, bool is_within_input) {
    closed_energy_ += energies_[hops_++ % energies_.size()] = open_energy();
    for (dsp::FilteredEnergy& pair : pairs_) pair.energies = {};
    const auto measure = [&](LoudnessPort port, std::size_t steps, dsp::GatedLoudness& gated) {
      const double window = power(steps);
      block.output(port)[frame] = dsp::lufs_of(window);
      if (is_within_input && hops_ % hops_in_step_ == 0 && hops_ >= steps * hops_in_step_)
        gated.add(window);
    };
    measure(momentary, momentary_steps, momentary_);
    measure(short_term, short_term_steps, short_term_);
  }

  double input_rate_;
  std::vector<double> weights_;
  std::vector<dsp::TruePeak> peaks_;
  std::vector<dsp::FilteredEnergy> pairs_;  // Of the hop that is under way.
  std::size_t hops_in_step_;
  std::vector<double> energies_;  // A ring of the latest hops.
  std::uint64_t frames_ = 0;
  std::uint64_t hops_ = 0;
  double closed_energy_ = 0;  // Of all finished hops.
  struct {
    double energy = 0;
    std::uint64_t frames = 0;
  } total_;  // All the input so far, without the silence that follows its end.
  dsp::GatedLoudness momentary_;
  dsp::GatedLoudness short_term_;
};

}  // namespace

const earflow_node_type* bs1770_type() { return node_type<Bs1770>(); }

}  // namespace earflow::nodes
