#include <fmt/core.h>
#include <earflow/node.hpp>

#include <algorithm>

#include "basic/dsp/mixing.hpp"
#include "basic/types.hpp"

namespace earflow::nodes {
namespace {

class Sum {
 public:
  static Description describe() {
    return {.name = "sum",
            .help = "Adds all bands of all inputs into one band, channel by channel.",
            .per_channel = true,
            .inputs = {{.name = "in", .many = true}}};
  }

  explicit Sum(Setup& setup) {
    const Format first = setup.input();
    for (std::uint32_t i = 1; i < setup.input_count(); ++i) {
      if (setup.input(i).channels == first.channels) continue;
      throw ParameterError(
          "", fmt::format("its inputs have {} and {} channels; make them alike with a select, "
                          "where 'channels: [0, 0]' turns mono into stereo",
                          first.channels, setup.input(i).channels));
    }
    setup.set_output({.rate = first.rate, .channels = first.channels});
  }

  static void process(const Block& block) {
    std::fill(block.output().begin(), block.output().end(), 0.0F);
    for (std::uint32_t i = 0; i < block.input_count(); ++i) {
      dsp::add_bands(block.input(i), block.output());
    }
  }
};

}  // namespace

const earflow_node_type* sum_type() { return node_type<Sum>(); }

}  // namespace earflow::nodes
