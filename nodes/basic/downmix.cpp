#include <algorithm>
#include <earflow/node.hpp>

#include "basic/types.hpp"

namespace earflow::nodes {
namespace {

class Downmix {
 public:
  static Description describe() {
    return {.name = "downmix", .help = "Makes one channel of the mean of all, band by band."};
  }

  explicit Downmix(Setup& setup) : channels_(setup.input().channels) {
    Format output = setup.input();
    output.channels = 1;
    setup.set_output(output);
  }

  void process(const Block& block) const {
    const std::span<float> output = block.output();
    const float share = 1 / static_cast<float>(channels_);
    std::fill(output.begin(), output.end(), 0.0F);
    for (std::uint32_t channel = 0; channel < channels_; ++channel) {
      const float* input = block.input(0, channel).data();
      for (float& sample : output) sample += share * *input++;
    }
  }

 private:
  std::uint32_t channels_;
};

}  // namespace

const earflow_node_type* downmix_type() { return node_type<Downmix>(); }

}  // namespace earflow::nodes
