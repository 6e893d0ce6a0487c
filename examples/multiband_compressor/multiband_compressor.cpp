// A node that works band by band. Between a bank and a sum, it is a multiband compressor.
#include <algorithm>
#include <cmath>
#include <earflow/node.hpp>
#include <vector>

class MultibandCompressor {
 public:
  static earflow::Description describe() {
    return {.name = "multiband_compressor",
            .help = "Turns each band down when it is louder than its threshold.",
            .per_channel = true,
            .parameters = {{.name = "threshold",
                            .help = "The peak level at which it sets in.",
                            .shape = earflow::Shape::per_band,
                            .default_value = "-40",
                            .range = {-80, 0},
                            .unit = "dBFS",
                            .live = true},
                           {.name = "ratio",
                            .help = "How many dB in make one dB out.",
                            .default_value = "4",
                            .range = {1, 20},
                            .live = true},
                           {.name = "release_ms",
                            .help = "How fast it lets go.",
                            .default_value = "80",
                            .range = {1, 5000},
                            .unit = "ms"}},
            .refuses_levels = true};
  }

  struct Settings {
    std::vector<float> thresholds;
    float slope;
  };

  explicit MultibandCompressor(earflow::Setup& setup)
      : bands_(setup.input().bands),
        release_(static_cast<float>(
            std::exp(-1000 / (setup.number("release_ms") * setup.input().rate)))) {
    setup.treat_bands_apart();  // So threads may share the bands.
  }

  Settings design(const earflow::Context& context) const {
    Settings settings{{}, static_cast<float>(1 / context.number("ratio") - 1)};
    for (const double db : context.per_band("threshold", bands_.size())) {
      settings.thresholds.push_back(static_cast<float>(std::pow(10, db / 20)));
    }
    return settings;
  }

  void apply(const Settings& settings, std::uint32_t ramp_frames) {
    slope_.move_to(settings.slope, ramp_frames);
    for (std::size_t b = 0; b < bands_.size(); ++b)
      bands_[b].threshold.move_to(settings.thresholds[b], ramp_frames);
  }

  void process(const earflow::Block& block) {
    const float* input = block.input().data();
    float* output = block.output().data();
    for (std::uint32_t frame = 0; frame < block.frames(); ++frame) {
      const float slope = slope_.next();
      for (Band& band : bands_) {
        band.level = std::max(std::abs(*input), release_ * band.level);
        const float excess = band.level / band.threshold.next();
        *output++ = *input++ * (excess > 1 ? std::pow(excess, slope) : 1);
      }
    }
  }

 private:
  struct Band {
    earflow::Ramp threshold;
    float level = 0;
  };

  std::vector<Band> bands_;
  float release_;
  earflow::Ramp slope_;
};

EARFLOW_PLUGIN(earflow::node_type<MultibandCompressor>())
