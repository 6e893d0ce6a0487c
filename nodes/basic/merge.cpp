#include <fmt/format.h>
#include <earflow/node.hpp>

#include <algorithm>

#include "band_names.hpp"
#include "basic/types.hpp"
#include "checks.hpp"

namespace earflow::nodes {
namespace {

Format with_all_channels(const Setup& setup) {
  for (std::uint32_t i = 1; i < setup.input_count(); ++i) {
    if (setup.input(i).bands == setup.input().bands) continue;
    throw ParameterError(
        "", fmt::format("its inputs have {} and {} bands, but all channels of a signal have the "
                        "same bands; to line up the bands, add 'axis: bands'",
                        setup.input().bands, setup.input(i).bands));
  }
  Format output = common_format(setup);
  output.channel_labels.clear();
  output.channels = 0;
  output.decibels = inputs_are_levels(setup);
  for (std::uint32_t i = 0; i < setup.input_count(); ++i) {
    const Format input = setup.input(i);
    // Single bands, such as the ways of a crossover, become plain audio.
    if (input.frequencies != output.frequencies && output.bands == 1) {
      output.frequencies.clear();
    } else if (input.frequencies != output.frequencies) {
      throw ParameterError("",
                           "its inputs' bands lie at different frequencies, but all channels "
                           "of a signal have the same bands; a sum makes a band plain audio");
    }
    output.channels += input.channels;
    for (const std::string& label : input.channel_labels) output.channel_labels.push_back(label);
    output.channel_labels.resize(output.channels);
  }
  return output;
}

/// Features of different kinds may well stand in one array, which is then plain.
Format with_all_bands(const Setup& setup) {
  const Format first = setup.input();
  Format output = first;
  output.bands = 0;
  output.frequencies.clear();
  output.band_labels.clear();
  bool has_labels = false;
  for (std::uint32_t i = 0; i < setup.input_count(); ++i) {
    const Format input = setup.input(i);
    if (input.channels != first.channels) {
      throw ParameterError("", fmt::format("its inputs have {} and {} channels, but all bands of a "
                                           "signal have the same channels",
                                           first.channels, input.channels));
    }
    if (input.decibels != first.decibels || (!input.decibels && input.kind != first.kind)) {
      output.decibels = false;
      output.kind = SignalKind::plain;
    }
    if (input.unit != first.unit) output.unit.clear();
    output.bands += input.bands;
    for (const double hz : input.frequencies) output.frequencies.push_back(hz);
    for (const std::string& name : band_names(input)) output.band_labels.push_back(name);
    has_labels = has_labels || !input.band_labels.empty();
  }
  const std::vector<double>& centres = output.frequencies;
  if (centres.size() != output.bands ||
      std::ranges::adjacent_find(centres, std::greater_equal()) != centres.end()) {
    output.frequencies.clear();
  } else if (!has_labels) {
    output.band_labels.clear();
  }
  return output;
}

class Merge : public PlainValue {
 public:
  static Description describe() {
    return {
        .name = "merge",
        .help =
            "Puts its inputs' channels or bands side by side, in the order of the connections.\n"
            "A shorter input is padded with silence, which for levels is -200 dB. So give features "
            "one hop and 'centred: true', which makes them equally long.",
        .inputs = {{.name = "in", .many = true}},
        .parameters = {
            {.name = "axis",
             .help = "With bands, inputs of different kinds give plain values. The centres are "
                     "kept if they ascend throughout, and otherwise become labels.",
             .kind = Kind::choice,
             .default_value = "channels",
             .choices = {"channels", "bands"}}}};
  }

  explicit Merge(Setup& setup) : along_bands_(setup.text("axis") == "bands") {
    setup.set_output(along_bands_ ? with_all_bands(setup) : with_all_channels(setup));
    for (std::uint32_t i = 0; i < setup.input_count(); ++i)
      channels_.push_back(setup.input(i).channels);
  }

  void process(const Block& block) const {
    along_bands_ ? join_bands(block) : join_channels(block);
  }

 private:
  void join_channels(const Block& block) const {
    std::uint32_t next = 0;
    for (std::uint32_t i = 0; i < channels_.size(); ++i) {
      for (std::uint32_t channel = 0; channel < channels_[i]; ++channel)
        std::ranges::copy(block.input(i, channel), block.output(0, next++).begin());
    }
  }

  void join_bands(const Block& block) const {
    for (std::uint32_t channel = 0; channel < channels_[0]; ++channel) {
      float* output = block.output(0, channel).data();
      const std::size_t all_bands = block.output().size() / block.frames();
      for (std::uint32_t i = 0; i < block.input_count(); ++i) {
        const std::span<const float> input = block.input(i, channel);
        const std::size_t bands = input.size() / block.frames();
        for (std::size_t frame = 0; frame < block.frames(); ++frame)
          std::copy_n(&input[frame * bands], bands, output + frame * all_bands);
        output += bands;
      }
    }
  }

  bool along_bands_;
  std::vector<std::uint32_t> channels_;  // Of each input.
};

}  // namespace

const earflow_node_type* merge_type() { return node_type<Merge>(); }

}  // namespace earflow::nodes
