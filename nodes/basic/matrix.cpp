#include <fmt/format.h>

#include <algorithm>
#include <earflow/node.hpp>

#include "base/text.hpp"
#include "basic/types.hpp"
#include "dsp/mixing.hpp"

namespace earflow::nodes {
namespace {

std::uint32_t count_rows(const Context& context) {
  const std::uint32_t channels = context.input().channels;
  if (context.columns("gains") != channels) {
    throw ParameterError(
        "gains",
        fmt::format("each row of gains needs a number for each input channel, but the rows "
                    "have {} and the input {}",
                    count_of(context.columns("gains"), "number"), count_of(channels, "channel")));
  }
  return static_cast<std::uint32_t>(context.numbers("gains").size() / channels);
}

class MatrixNode : public PlainValue {
 public:
  static Description describe() {
    return {.name = "matrix",
            .help =
                "Mixes channels, band by band.\n"
                "[[0.5, 0.5], [0.5, -0.5]] makes mid and side of left and right, and "
                "[[1, 0], [0, -1]] turns the right one's polarity.",
            .parameters = {{.name = "gains",
                            .help = "A row for each output channel, with a factor for each input "
                                    "channel. The count of rows cannot change while it runs.",
                            .shape = Shape::rows,
                            .range = {-1e9, 1e9},
                            .required = true,
                            .live = true}},
            .refuses_levels = true};
  }

  explicit MatrixNode(Setup& setup)
      : inputs_(setup.input().channels),
        outputs_(count_rows(setup)),
        bands_(setup.input().bands),
        gains_(std::size_t{inputs_} * outputs_) {
    Format output = setup.input();
    output.channels = outputs_;
    output.channel_labels.clear();
    setup.set_output(output);
  }

  using Settings = std::vector<double>;

  Settings design(const Context& context) const {
    if (count_rows(context) == outputs_) return context.numbers("gains");
    throw ParameterError("gains",
                         fmt::format("gains must keep its {} while the graph runs; start it again "
                                     "for another count of channels",
                                     count_of(outputs_, "row")));
  }
  void apply(const Settings& gains, std::uint32_t ramp_frames) {
    for (std::size_t i = 0; i < gains.size(); ++i)
      gains_[i].move_to(static_cast<float>(gains[i]), ramp_frames);
  }

  void process(const Block& block) {
    for (std::uint32_t row = 0; row < outputs_; ++row) {
      const std::span<float> output = block.output(0, row);
      std::ranges::fill(output, 0.0F);
      for (std::uint32_t column = 0; column < inputs_; ++column)
        add(block.input(0, column).data(), gains_[row * inputs_ + column], output);
    }
  }

 private:
  void add(const float* input, Ramp& gain, std::span<float> output) const {
    for (; gain.moving() && !output.empty(); input += bands_, output = output.subspan(bands_))
      dsp::add_scaled(input, gain.next(), output.first(bands_));
    if (gain.value() != 0) dsp::add_scaled(input, gain.value(), output);
  }

  std::uint32_t inputs_;
  std::uint32_t outputs_;
  std::size_t bands_;
  std::vector<Ramp> gains_;  // Row by row.
};

}  // namespace

const earflow_node_type* matrix_type() { return node_type<MatrixNode>(); }

}  // namespace earflow::nodes
