#include <fmt/format.h>
#include <earflow/node.hpp>

#include <algorithm>

#include "basic/types.hpp"
#include "checks.hpp"

namespace earflow::nodes {
namespace {

class Merge : public PlainValue {
 public:
  static Description describe() {
    return {.name = "merge",
            .help = "Puts its inputs' channels side by side, in the order of the connections.",
            .inputs = {{.name = "in", .many = true}}};
  }

  explicit Merge(Setup& setup) {
    Format output = common_format(setup);
    output.channel_labels.clear();
    output.channels = 0;
    output.decibels = inputs_are_levels(setup);
    for (std::uint32_t i = 0; i < setup.input_count(); ++i) {
      const Format input = setup.input(i);
      if (input.bands != output.bands) {
        throw ParameterError("", fmt::format("its inputs have {} and {} bands, but all channels of "
                                             "a signal have the same bands",
                                             output.bands, input.bands));
      }
      if (input.frequencies != output.frequencies) {
        throw ParameterError("",
                             "its inputs' bands lie at different frequencies, but all channels "
                             "of a signal have the same bands; a sum makes a band plain audio");
      }
      channels_.push_back(input.channels);
      output.channels += input.channels;
      for (const std::string& label : input.channel_labels) output.channel_labels.push_back(label);
      output.channel_labels.resize(output.channels);
    }
    setup.set_output(output);
  }

  void process(const Block& block) const {
    std::uint32_t next = 0;
    for (std::uint32_t i = 0; i < channels_.size(); ++i) {
      for (std::uint32_t channel = 0; channel < channels_[i]; ++channel) {
        const std::span<const float> input = block.input(i, channel);
        std::copy(input.begin(), input.end(), block.output(0, next++).begin());
      }
    }
  }

 private:
  std::vector<std::uint32_t> channels_;  // Of each input.
};

}  // namespace

const earflow_node_type* merge_type() { return node_type<Merge>(); }

}  // namespace earflow::nodes
