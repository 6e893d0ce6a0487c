#include "bands/dsp/compressor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <earflow/node.hpp>

#include "bands/smoothing_times.hpp"
#include "bands/types.hpp"
#include "checks.hpp"
#include "dsp/mixing.hpp"

namespace earflow::nodes {
namespace {

Parameter live_for_each_band(Parameter parameter) {
  parameter.shape = Shape::per_band;
  parameter.live = true;
  return parameter;
}

class CompressorNode : public PlainValue {
 public:
  static Description describe() {
    return {
        .name = "compressor",
        .help =
            "Turns each band down by its own level, or by that of a key.\n"
            "It is the design of Giannoulis, Massberg and Reiss (2012).",
        .per_channel = true,
        .inputs = {{.name = "in"},
                   {.name = "key",
                    .help =
                        "The signal whose level it follows. One band or one channel serves all.",
                    .optional = true}},
        .parameters =
            {live_for_each_band(
                 {.name = "threshold_db",
                  .help = "The level of a sample at which it sets in, where 1 is 0 dB.",
                  .default_value = "-20",
                  .range = {-120, 120},
                  .unit = "dB",
                  .control = {-80, 0}}),
             live_for_each_band({.name = "ratio",
                                 .help = "How many dB more in make one dB more out.",
                                 .default_value = "2",
                                 .range = {1, 1000},
                                 .control = {1, 10}}),
             live_for_each_band(
                 {.name = "knee_db",
                  .help = "The span around the threshold in which the ratio is reached.",
                  .default_value = "6",
                  .range = {0, 120},
                  .unit = "dB",
                  .control = {0, 24}}),
             smoothing_time("attack_ms", "How fast it turns down.", "5"),
             smoothing_time("release_ms", "How fast it lets go.", "50"),
             live_for_each_band({.name = "makeup_db",
                                 .help = "A gain after the compression.",
                                 .default_value = "0",
                                 .range = {-120, 120},
                                 .unit = "dB",
                                 .control = {-20, 20}}),
             {.name = "link",
              .help = "Gives all channels one gain, which follows the largest of their samples.",
              .kind = Kind::boolean,
              .default_value = "false"}},
        .refuses_levels = true};
  }

  explicit CompressorNode(Setup& setup)
      : compressor_(setup.input().bands), key_(setup.input_count() - 1) {
    warn_unless_amplitudes(setup);
    setup.treat_bands_apart();
    const Format input = setup.input();
    const Format key = setup.input(key_);
    if (key.bands != input.bands && key.bands != 1) {
      throw ParameterError(
          "", fmt::format("its key has {} bands, but must have one, or its input's {}", key.bands,
                          input.bands));
    }
    if (setup.boolean("link") && key.channels > 1) {
      setup.take_all_channels();
      linked_channels_ = key.channels;
    } else if (key.channels != input.channels && key.channels != 1) {
      throw ParameterError("", fmt::format("its key has {} channels, but must have one, or its "
                                           "input's {}; with 'link: true' it may have any number",
                                           key.channels, input.channels));
    }
    if (linked_channels_ == 1 && key.bands == input.bands) return;
    setup.reserve("link", static_cast<double>(sizeof(float) * setup.max_frames() * input.bands));
    levels_.resize(std::size_t{setup.max_frames()} * input.bands);
  }

  struct Settings {
    std::vector<double> threshold_db, slope, knee_db, attack, release, makeup_db;
  };

  Settings design(const Context& context) const {
    const auto of = [&](const char* name) { return context.per_band(name, compressor_.bands); };
    std::vector<double> slopes = of("ratio");
    for (double& slope : slopes) slope = 1 - 1 / slope;
    return {of("threshold_db"),
            slopes,
            of("knee_db"),
            smoothing_shares(context, "attack_ms"),
            smoothing_shares(context, "release_ms"),
            of("makeup_db")};
  }

  void apply(const Settings& settings, std::uint32_t ramp_frames) {
    compressor_.threshold_db.move_to(settings.threshold_db, ramp_frames);
    compressor_.slope.move_to(settings.slope, ramp_frames);
    compressor_.knee_db.move_to(settings.knee_db, ramp_frames);
    compressor_.attack.move_to(settings.attack, ramp_frames);
    compressor_.release.move_to(settings.release, ramp_frames);
    compressor_.makeup_db.move_to(settings.makeup_db, ramp_frames);
  }

  void process(const Block& block) {
    compressor_.run(block.input(0, linked_channels_ > 1 ? block.channel() : 0),
                    levels_.empty() ? block.input(key_).data() : gather_key(block),
                    block.output().data());
  }

 private:
  /// The largest of the linked channels, for each band of the input.
  const float* gather_key(const Block& block) {
    const std::span<float> peaks(levels_.data(), block.input(key_).size());
    std::ranges::fill(peaks, 0.0F);
    for (std::uint32_t c = 0; c < linked_channels_; ++c)
      dsp::keep_peaks(block.input(key_, c).data(), peaks);
    if (peaks.size() < block.output().size()) {
      // From the last frame back, so that none is overwritten before it is spread.
      for (std::size_t frame = peaks.size(); frame-- > 0;)
        std::fill_n(&levels_[frame * compressor_.bands], compressor_.bands, float{peaks[frame]});
    }
    return levels_.data();
  }

  dsp::Compressor compressor_;
  std::uint32_t key_;  // Which input it follows.
  std::uint32_t linked_channels_ = 1;
  std::vector<float> levels_;  // Empty if the key can serve as it is.
};

}  // namespace

const earflow_node_type* compressor_type() { return node_type<CompressorNode>(); }

}  // namespace earflow::nodes
