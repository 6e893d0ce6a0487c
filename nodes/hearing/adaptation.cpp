#include "hearing/dsp/adaptation.hpp"

#include <earflow/node.hpp>

#include "hearing/types.hpp"

namespace earflow::nodes {
namespace {

class AdaptationNode : public PlainValue {
 public:
  static Description describe() {
    return {.name = "adaptation",
            .help =
                "Dau's five adaptation loops, which stress onsets and compress steady sound.\n"
                "It takes a hair cell's output, where an RMS of 1 is 100 dB SPL. It gives model "
                "units (MU): 0 in silence, and 100 for a steady 1.",
            .per_channel = true,
            .parameters = {{.name = "limit",
                            .help = "Bounds the overshoot at an onset. 1 or less leaves it "
                                    "unbounded, as in the model of 1996.",
                            .default_value = "10",
                            .range = {0, 1e6}}},
            .refuses_levels = true};
  }

  explicit AdaptationNode(Setup& setup)
      : model_(setup.input().bands, setup.input().rate, setup.number("limit")) {
    Format format = setup.input();
    format.kind = SignalKind::plain;
    format.unit = "MU";
    setup.set_output(format);
    setup.treat_bands_apart();
    constexpr double recovery_seconds = 2;  // Four of the slowest time constant.
    setup.set_timing({.tail = static_cast<std::uint64_t>(recovery_seconds * setup.input().rate)});
  }

  void process(const Block& block) { model_.run(block.input(), block.output().data()); }

 private:
  dsp::Adaptation model_;
};

}  // namespace

const earflow_node_type* adaptation_type() { return node_type<AdaptationNode>(); }

}  // namespace earflow::nodes
