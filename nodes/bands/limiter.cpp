#include "bands/dsp/limiter.hpp"

#include <cmath>
#include <earflow/node.hpp>

#include "bands/smoothing_times.hpp"
#include "bands/types.hpp"
#include "checks.hpp"
#include "dsp/delay_line.hpp"

namespace earflow::nodes {
namespace {

class Limiter : public PlainValue {
 public:
  static Description describe() {
    return {
        .name = "limiter",
        .help =
            "Keeps the true peak under a ceiling, with one gain for all channels.\n"
            "Quieter sound passes unchanged. Each band is limited by itself, so to limit the sum "
            "of bands, put it after the sum.",
        .parameters = {{.name = "ceiling_db",
                        .help = "The highest true peak, as bs1770 measures it, where 1 is 0 dB. "
                                "Noise that reaches the Nyquist frequency can peak about 1 dB "
                                "higher than such a meter sees.",
                        .shape = Shape::per_band,
                        .default_value = "-1",
                        .range = {-120, 120},
                        .unit = "dB",
                        .live = true,
                        .control = {-40, 0}},
                       smoothing_time("release_ms", "How fast it lets go.", "50"),
                       {.name = "lookahead_ms",
                        .help = "How long before a peak it starts to turn down, and at least 32 "
                                "frames. Its latency is 40 frames more.",
                        .default_value = "2",
                        .range = {0, 100},
                        .unit = "ms"}},
        .refuses_levels = true};
  }

  explicit Limiter(Setup& setup)
      : channels_(setup.input().channels),
        samples_(setup.max_frames()),
        gains_(setup.max_frames()) {
    warn_unless_amplitudes(setup);
    const Format input = setup.input();
    // A gain that falls faster than this makes peaks of its own between the samples.
    constexpr double shortest = 32;
    const double lookahead =
        std::max(std::round(setup.number("lookahead_ms") * input.rate / 1000), shortest);
    setup.reserve("lookahead_ms", input.bands * (dsp::LimiterGain::bytes(lookahead) +
                                                 channels_ * (sizeof(dsp::PeakFinder) +
                                                              2 * lookahead * sizeof(float))));
    bands_.assign(input.bands, {std::vector<dsp::PeakFinder>(channels_),
                                dsp::LimiterGain(static_cast<std::size_t>(lookahead))});
    const std::size_t latency = dsp::PeakFinder::latency + bands_[0].gain.latency();
    lines_.assign(channels_, dsp::DelayLine(latency * input.bands));
    setup.set_timing({.latency = latency});
  }

  struct Settings {
    std::vector<double> ceiling, release;
  };

  Settings design(const Context& context) const {
    std::vector<double> ceilings = context.per_band("ceiling_db", bands_.size());
    for (double& ceiling : ceilings) ceiling = std::pow(10, ceiling / 20);
    return {ceilings, smoothing_shares(context, "release_ms")};
  }
  void apply(const Settings& settings, std::uint32_t ramp_frames) {
    for (std::size_t band = 0; band < bands_.size(); ++band)
      bands_[band].gain.move_to(settings.ceiling[band], settings.release[band], ramp_frames);
  }

  void process(const Block& block) {
    for (std::uint32_t c = 0; c < channels_; ++c) {
      std::ranges::copy(block.input(0, c), block.output(0, c).begin());
      lines_[c].run(block.output(0, c));
    }
    for (std::size_t band = 0; band < bands_.size(); ++band) {
      const std::span<const float> gains = gains_for(block, band);
      for (std::uint32_t c = 0; c < channels_; ++c) {
        float* output = &block.output(0, c)[band];
        for (std::size_t frame = 0; frame < gains.size(); ++frame)
          output[frame * bands_.size()] *= gains[frame];
      }
    }
  }

 private:
  struct Band {
    std::vector<dsp::PeakFinder> channels;
    dsp::LimiterGain gain;
  };

  std::span<const float> gains_for(const Block& block, std::size_t index) {
    Band& band = bands_[index];
    const std::span<float> samples(samples_.data(), block.frames());
    const std::span<float> peaks(gains_.data(), block.frames());
    std::ranges::fill(peaks, 0.0F);
    for (std::uint32_t c = 0; c < channels_; ++c) {
      dsp::copy_band(block.input(0, c).data(), bands_.size(), index, samples);
      band.channels[c].run(samples, band.gain.lowest_ceiling(), peaks.data());
    }
    band.gain.run(peaks);
    return peaks;
  }

  std::uint32_t channels_;
  std::vector<Band> bands_;
  std::vector<dsp::DelayLine> lines_;  // One for each channel.
  std::vector<float> samples_;
  std::vector<float> gains_;
};

}  // namespace

const earflow_node_type* limiter_type() { return node_type<Limiter>(); }

}  // namespace earflow::nodes
