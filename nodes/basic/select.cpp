#include <fmt/format.h>
#include <earflow/node.hpp>

#include <algorithm>
#include <numeric>

#include "basic/types.hpp"

namespace earflow::nodes {
namespace {

/// The indices that a parameter lists, or all of them if it is not given.
std::vector<std::uint32_t> picked(const Setup& setup, const char* name, std::uint32_t available) {
  std::vector<std::uint32_t> indices;
  if (!setup.given(name)) {
    indices.resize(available);
    std::iota(indices.begin(), indices.end(), 0U);
  }
  for (const double index : setup.numbers(name)) {
    if (index >= available) {
      throw ParameterError(name, fmt::format("{0} lists {1}, but the input's {0} are 0 to {2}",
                                             name, index, available - 1));
    }
    indices.push_back(static_cast<std::uint32_t>(index));
  }
  return indices;
}

template <class T>
std::vector<T> those_at(const std::vector<std::uint32_t>& indices, const std::vector<T>& all) {
  if (all.empty()) return {};
  std::vector<T> some;
  for (const std::uint32_t index : indices) some.push_back(all[index]);
  return some;
}

class Select : public PlainValue {
 public:
  static Description describe() {
    return {.name = "select",
            .help = "Picks and reorders channels, and picks bands.",
            .parameters = {{.name = "channels",
                            .help = "The channels to keep, from 0, in any order and with repeats. "
                                    "All by default.",
                            .kind = Kind::integer,
                            .shape = Shape::list,
                            .range = {.minimum = 0}},
                           {.name = "bands",
                            .help = "The bands to keep, from 0, ascending. All by default.",
                            .kind = Kind::integer,
                            .shape = Shape::list,
                            .range = {.minimum = 0}}}};
  }

  explicit Select(Setup& setup)
      : input_bands_(setup.input().bands),
        channels_(picked(setup, "channels", setup.input().channels)),
        bands_(picked(setup, "bands", input_bands_)) {
    if (std::adjacent_find(bands_.begin(), bands_.end(), std::greater_equal<>()) != bands_.end()) {
      throw ParameterError("bands", "bands must ascend without repeats, as a signal's always do");
    }
    Format output = setup.input();
    output.channels = static_cast<std::uint32_t>(channels_.size());
    output.bands = static_cast<std::uint32_t>(bands_.size());
    output.frequencies = those_at(bands_, output.frequencies);
    output.channel_labels = those_at(channels_, output.channel_labels);
    output.band_labels = those_at(bands_, output.band_labels);
    setup.set_output(output);
  }

  void process(const Block& block) const {
    for (std::uint32_t channel = 0; channel < channels_.size(); ++channel) {
      const std::span<const float> input = block.input(0, channels_[channel]);
      float* output = block.output(0, channel).data();
      if (bands_.size() == input_bands_) {
        std::copy(input.begin(), input.end(), output);
        continue;
      }
      for (std::size_t row = 0; row < input.size(); row += input_bands_) {
        for (const std::uint32_t band : bands_) *output++ = input[row + band];
      }
    }
  }

 private:
  std::uint32_t input_bands_;
  std::vector<std::uint32_t> channels_;
  std::vector<std::uint32_t> bands_;
};

}  // namespace

const earflow_node_type* select_type() { return node_type<Select>(); }

}  // namespace earflow::nodes
