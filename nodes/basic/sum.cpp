#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <earflow/node.hpp>

#include "base/text.hpp"
#include "basic/types.hpp"
#include "checks.hpp"
#include "dsp/levels.hpp"
#include "dsp/mixing.hpp"

namespace earflow::nodes {
namespace {

/// The first band of a group. Where they cannot be equal, the lower ones get a band more.
std::size_t first_of_group(std::size_t group, std::size_t groups, std::size_t bands) {
  return group * (bands / groups) + std::min(group, bands % groups);
}

/// The geometric mean of each group's centres.
std::vector<double> group_centres(const std::vector<double>& centres, std::size_t groups) {
  std::vector<double> means;
  for (std::size_t group = 0; groups > 1 && !centres.empty() && group < groups; ++group) {
    const std::size_t first = first_of_group(group, groups, centres.size());
    const std::size_t count = first_of_group(group + 1, groups, centres.size()) - first;
    double mean = 1;
    for (const double hz : std::span(centres).subspan(first, count))
      mean *= std::pow(std::max(hz, 0.0), 1 / static_cast<double>(count));
    means.push_back(mean);
  }
  return means;
}

class Sum : public PlainValue {
 public:
  static Description describe() {
    return {
        .name = "sum",
        .help =
            "Adds all bands of all inputs into one band, channel by channel.\nOf levels in dB it "
            "adds the powers.",
        .per_channel = true,
        .inputs = {{.name = "in", .many = true}},
        .parameters = {
            {.name = "groups",
             .help = "Adds neighbouring bands into this many, split as by numpy.array_split. Each "
                     "lies at the geometric mean of its bands' centres.",
             .kind = Kind::integer,
             .default_value = "1",
             .range = {1, 4096}}}};
  }

  explicit Sum(Setup& setup)
      : on_levels_(inputs_are_levels(setup)),
        groups_(static_cast<std::uint32_t>(setup.integer("groups"))) {
    const Format first = common_format(setup);
    for (std::uint32_t i = 0; i < setup.input_count(); ++i) {
      const Format input = setup.input(i);
      if (input.channels != first.channels) {
        throw ParameterError(
            "", fmt::format("its inputs have {} and {} channels; make them alike with a select, "
                            "where 'channels: [0, 0]' turns mono into stereo",
                            first.channels, input.channels));
      }
      if (input.bands < groups_)
        throw ParameterError("groups", fmt::format("groups is {}, and an input has only {}",
                                                   groups_, count_of(input.bands, "band")));
    }
    setup.set_output({first.rate, first.channels, groups_,
                      group_centres(first.frequencies, groups_), on_levels_, first.kind, first.unit,
                      first.channel_labels});
  }

  void process(const Block& block) const {
    if (on_levels_ || groups_ > 1) return add_groups(block);
    std::fill(block.output().begin(), block.output().end(), 0.0F);
    for (std::uint32_t i = 0; i < block.input_count(); ++i) {
      dsp::add_bands(block.input(i), block.output());
    }
  }

 private:
  void add_groups(const Block& block) const {
    float* output = block.output().data();
    for (std::size_t frame = 0; frame < block.frames(); ++frame) {
      for (std::size_t group = 0; group < groups_; ++group) {
        double sum = 0;
        for (std::uint32_t i = 0; i < block.input_count(); ++i) {
          const std::size_t bands = block.input(i).size() / block.frames();
          const float* row = &block.input(i)[frame * bands];
          const std::size_t end = first_of_group(group + 1, groups_, bands);
          for (std::size_t band = first_of_group(group, groups_, bands); band < end; ++band)
            sum += on_levels_ ? dsp::power_of(row[band]) : row[band];
        }
        *output++ = on_levels_ ? dsp::level_of(sum) : static_cast<float>(sum);
      }
    }
  }

  bool on_levels_;
  std::uint32_t groups_;
};

}  // namespace

const earflow_node_type* sum_type() { return node_type<Sum>(); }

}  // namespace earflow::nodes
