#include <fmt/format.h>
#include <earflow/node.hpp>

#include <algorithm>

#include "basic/dsp/mixing.hpp"
#include "basic/types.hpp"
#include "checks.hpp"
#include "dsp/levels.hpp"

namespace earflow::nodes {
namespace {

class Sum {
 public:
  static Description describe() {
    return {.name = "sum",
            .help =
                "Adds all bands of all inputs into one band, channel by channel.\nOf levels in dB "
                "it adds the powers.",
            .per_channel = true,
            .inputs = {{.name = "in", .many = true}}};
  }

  explicit Sum(Setup& setup) : on_levels_(inputs_are_levels(setup)) {
    const Format first = setup.input();
    for (std::uint32_t i = 1; i < setup.input_count(); ++i) {
      if (setup.input(i).channels == first.channels) continue;
      throw ParameterError(
          "", fmt::format("its inputs have {} and {} channels; make them alike with a select, "
                          "where 'channels: [0, 0]' turns mono into stereo",
                          first.channels, setup.input(i).channels));
    }
    setup.set_output({.rate = first.rate, .channels = first.channels, .decibels = on_levels_});
  }

  void process(const Block& block) const {
    if (on_levels_) return add_levels(block);
    std::fill(block.output().begin(), block.output().end(), 0.0F);
    for (std::uint32_t i = 0; i < block.input_count(); ++i) {
      dsp::add_bands(block.input(i), block.output());
    }
  }

 private:
  static void add_levels(const Block& block) {
    for (std::size_t frame = 0; frame < block.frames(); ++frame) {
      double power = 0;
      for (std::uint32_t i = 0; i < block.input_count(); ++i) {
        const std::size_t bands = block.input(i).size() / block.frames();
        for (const float level : block.input(i).subspan(frame * bands, bands))
          power += dsp::power_of(level);
      }
      block.output()[frame] = dsp::level_of(power);
    }
  }

  bool on_levels_;
};

}  // namespace

const earflow_node_type* sum_type() { return node_type<Sum>(); }

}  // namespace earflow::nodes
