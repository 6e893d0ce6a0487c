#include <earflow/node.hpp>

#include <cmath>

#include "basic/dsp/mixing.hpp"
#include "basic/levels.hpp"
#include "basic/types.hpp"
#include "dsp/lanes.hpp"

namespace earflow::nodes {
namespace {

/// How often the row of gains is repeated. A multiple of `most_lanes` makes whole vectors of any
/// row, and a short row is repeated more, so that the kernel's loop is worth starting.
std::size_t row_repeats(std::size_t bands) {
  constexpr std::size_t few_bands = 8;
  constexpr std::size_t vectors_for_each = 16;
  return dsp::most_lanes * (bands < few_bands ? vectors_for_each : 1);
}

class Gain {
 public:
  static Description describe() {
    return {.name = "gain",
            .help =
                "Makes the signal, or each of its bands, louder or softer.\nIt is added to levels "
                "in dB.",
            .per_channel = true,
            .parameters = {{.name = "db",
                            .help = "The gain.",
                            .shape = Shape::per_band,
                            .default_value = "0",
                            .range = {-300, 300},
                            .unit = "dB",
                            .live = true,
                            .control = {-20, 20}}}};
  }

  explicit Gain(Setup& setup)
      : on_levels_(setup.input().decibels),
        ramps_(setup.input().bands),
        gains_(ramps_.size() * row_repeats(ramps_.size())) {}

  std::vector<float> design(const Context& context) const {
    std::vector<float> gains;
    for (const double db : context.per_band("db", ramps_.size())) {
      gains.push_back(static_cast<float>(on_levels_ ? db : std::pow(10, db / 20)));
    }
    return gains;
  }

  void apply(const std::vector<float>& gains, std::uint32_t ramp_frames) {
    for (std::size_t band = 0; band < gains.size(); ++band) {
      ramps_[band].move_to(gains[band], ramp_frames);
    }
    for (std::size_t i = 0; i < gains_.size(); ++i) gains_[i] = gains[i % gains.size()];
  }

  void process(const Block& block) {
    const std::span<const float> input = block.input();
    const std::span<float> output = block.output();
    std::size_t done = 0;
    while ((on_levels_ || ramps_[0].moving()) && done < input.size()) {
      for (Ramp& ramp : ramps_) {
        output[done] = on_levels_ ? raised(input[done], ramp.next()) : input[done] * ramp.next();
        ++done;
      }
    }
    dsp::scale_bands(input.subspan(done), gains_, output.subspan(done));
  }

 private:
  bool on_levels_;
  std::vector<Ramp> ramps_;    // Of factors or, on levels, of dB.
  dsp::Aligned<float> gains_;  // Where the ramps end, repeated to fill whole vectors.
};

}  // namespace

const earflow_node_type* gain_type() { return node_type<Gain>(); }

}  // namespace earflow::nodes
