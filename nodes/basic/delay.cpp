#include <fmt/format.h>

#include <earflow/node.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

#include "basic/types.hpp"
#include "checks.hpp"
#include "dsp/between_samples.hpp"
#include "dsp/convolver.hpp"
#include "dsp/delay_line.hpp"

namespace earflow::nodes {
namespace {

const char* delay_parameter(const Setup& setup) { return setup.given("frames") ? "frames" : "ms"; }

/// In frames, for each band.
std::vector<double> read_delays(const Setup& setup) {
  refuse_beside(setup, "ms", "frames");
  if (!setup.given("ms") && !setup.given("frames"))
    throw ParameterError("ms", "delay needs 'ms' or 'frames'");
  const Format input = setup.input();
  std::vector<double> delays = setup.per_band(delay_parameter(setup), input.bands);
  if (setup.given("ms")) {
    for (double& delay : delays) delay = delay * input.rate / 1000;
  }
  const bool has_fraction =
      std::ranges::any_of(delays, [](double d) { return dsp::fraction_of(d) != 0; });
  if (setup.boolean("fractional")) {
    if (!input.decibels || !has_fraction) return delays;
    throw ParameterError(
        "fractional",
        "its filter would ring on levels in dB; delay by whole frames, or give the "
        "frame_energy before it 'scale: rms'");
  }
  if (setup.given("frames") && has_fraction && setup.curve("frames").empty())
    throw ParameterError("frames", "frames is no whole number; add 'fractional: true'");
  if (const double longest = std::ranges::max(delays); longest > 0 && longest < 0.5)
    setup.warn("ms", fmt::format("ms rounds to no delay at all, since a frame here lasts {:g} ms",
                                 1000 / input.rate));
  for (double& delay : delays) delay = std::round(delay);
  return delays;
}

/// The filter for a fraction starts to answer before its delay. This is how far before time 0.
double latency_for(std::span<const double> delays) {
  double latency = 0;
  for (const double delay : delays) {
    if (dsp::fraction_of(delay) != 0)
      latency = std::max(latency, dsp::fraction_reach - std::round(delay));
  }
  return latency;
}

class Delay : public PlainValue {
 public:
  static Description describe() {
    return {.name = "delay",
            .help =
                "Delays the signal, or each of its bands.\nThis delay is wanted, so it is no "
                "latency and is not compensated. --tail keeps the end that it pushes out.",
            .per_channel = true,
            .parameters = {{.name = "ms",
                            .help = "The delay, which is rounded to whole frames unless it is "
                                    "fractional. Give this or frames.",
                            .shape = Shape::per_band,
                            .range = {.minimum = 0},
                            .unit = "ms"},
                           {.name = "frames",
                            .help = "The delay in frames of the signal.",
                            .shape = Shape::per_band,
                            .range = {.minimum = 0}},
                           {.name = "fractional",
                            .help = "Keeps a fraction of a frame, with a filter that is flat up to "
                                    "90% of the Nyquist frequency. A delay of under 32 frames then "
                                    "has the rest of those as latency.",
                            .kind = Kind::boolean,
                            .default_value = "false"}},
            .exclusions = {{"ms", "frames"}}};
  }

  explicit Delay(Setup& setup) {
    const Format input = setup.input();
    const std::vector<double> delays = read_delays(setup);
    const double latency = latency_for(delays);
    const auto [shortest, longest] = std::ranges::minmax(delays);
    setup.reserve(delay_parameter(setup), (longest + latency) * input.bands * sizeof(float));
    if (shortest == longest && dsp::fraction_of(longest) == 0) {
      all_bands_ = dsp::DelayLine(static_cast<std::size_t>(std::round(longest)) * input.bands,
                                  input.silence());
    } else {
      delay_apart(setup, delays, latency);
    }
    const double ringing = one_band_.empty() ? 0 : dsp::fraction_reach;
    setup.set_timing({.latency = static_cast<std::uint64_t>(latency),
                      .tail = static_cast<std::uint64_t>(std::round(longest) + ringing)});
    shortest == longest ? setup.report("delay_frames", longest)
                        : setup.report("delay_frames", delays);
  }

  void process(const Block& block) {
    std::ranges::copy(block.input(), block.output().begin());
    all_bands_.run(block.output());
    for (std::size_t band = 0; band < bands_.size(); ++band) {
      const dsp::Columns output{&block.output()[band], bands_.size()};
      if (std::optional<dsp::Convolver>& fraction = bands_[band].fraction) {
        const std::span<float> samples(one_band_.data(), block.frames());
        dsp::copy_band(block.input().data(), bands_.size(), band, samples);
        fraction->run(samples, output);
      }
      bands_[band].whole.run(output, block.frames());
    }
  }

 private:
  struct Band {
    std::optional<dsp::Convolver> fraction;
    dsp::DelayLine whole;
  };

  void delay_apart(Setup& setup, std::span<const double> delays, double latency) {
    const float silence = setup.input().silence();
    for (const double delay : delays) {
      Band& band = bands_.emplace_back();
      double whole = std::round(delay) + latency;
      if (const double fraction = dsp::fraction_of(delay); fraction != 0) {
        setup.reserve("fractional", dsp::Convolver::state_bytes(1, dsp::head_taps));
        band.fraction.emplace(dsp::Convolver::Filters{dsp::delaying_taps(fraction)});
        one_band_.resize(setup.max_frames());
        whole -= dsp::fraction_reach;
      }
      band.whole = dsp::DelayLine(static_cast<std::size_t>(whole), silence);
    }
  }

  // The usual delay, of whole frames and the same in all bands, needs only the first.
  dsp::DelayLine all_bands_;
  std::vector<Band> bands_;
  std::vector<float> one_band_;
};

}  // namespace

const earflow_node_type* delay_type() { return node_type<Delay>(); }

}  // namespace earflow::nodes
