#include "bands/dsp/compressor.hpp"

#include <earflow/node.hpp>

#include "bands/smoothing_times.hpp"
#include "bands/types.hpp"
#include "checks.hpp"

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
            "Turns each band down by its own level.\n"
            "It is the design of Giannoulis, Massberg and Reiss (2012). Channels are not linked.",
        .per_channel = true,
        .parameters = {live_for_each_band(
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
                                           .control = {-20, 20}})},
        .refuses_levels = true};
  }

  explicit CompressorNode(Setup& setup) : compressor_(setup.input().bands) {
    warn_unless_amplitudes(setup);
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

  void process(const Block& block) { compressor_.run(block.input(), block.output().data()); }

 private:
  dsp::Compressor compressor_;
};

}  // namespace

const earflow_node_type* compressor_type() { return node_type<CompressorNode>(); }

}  // namespace earflow::nodes
