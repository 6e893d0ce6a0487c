#include <algorithm>
#include <earflow/node.hpp>

#include "basic/types.hpp"
#include "dsp/levels.hpp"

namespace earflow::nodes {
namespace {

class Downmix : public PlainValue {
 public:
  static Description describe() {
    return {.name = "downmix",
            .help =
                "Makes one channel of the mean of all, band by band.\nOf levels in dB it takes the "
                "mean power."};
  }

  explicit Downmix(Setup& setup)
      : channels_(setup.input().channels), on_levels_(setup.input().decibels) {
    Format output = setup.input();
    output.channels = 1;
    setup.set_output(output);
  }

  void process(const Block& block) const {
    if (on_levels_) return mix_levels(block);
    const std::span<float> output = block.output();
    const float share = 1 / static_cast<float>(channels_);
    std::fill(output.begin(), output.end(), 0.0F);
    for (std::uint32_t channel = 0; channel < channels_; ++channel) {
      const float* input = block.input(0, channel).data();
      for (float& sample : output) sample += share * *input++;
    }
  }

 private:
  void mix_levels(const Block& block) const {
    for (std::size_t i = 0; i < block.output().size(); ++i) {
      double power = 0;
      for (std::uint32_t channel = 0; channel < channels_; ++channel)
        power += dsp::power_of(block.input(0, channel)[i]);
      block.output()[i] = dsp::level_of(power / channels_);
    }
  }

  std::uint32_t channels_;
  bool on_levels_;
};

}  // namespace

const earflow_node_type* downmix_type() { return node_type<Downmix>(); }

}  // namespace earflow::nodes
