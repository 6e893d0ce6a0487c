#include <fmt/format.h>

#include <earflow/node.hpp>

#include <algorithm>
#include <cmath>

#include "basic/types.hpp"
#include "dsp/delay_line.hpp"

namespace earflow::nodes {
namespace {

class Delay : public PlainValue {
 public:
  static Description describe() {
    return {.name = "delay",
            .help =
                "Delays the signal.\nThis delay is wanted, so it is no latency and is not "
                "compensated. --tail keeps the end that it pushes out.",
            .per_channel = true,
            .parameters = {{.name = "ms",
                            .help = "The delay, which is rounded to whole frames.",
                            .range = {.minimum = 0},
                            .unit = "ms",
                            .required = true}}};
  }

  explicit Delay(Setup& setup) {
    const Format input = setup.input();
    const double frames = std::round(setup.number("ms") * input.rate / 1000);
    if (frames == 0 && setup.number("ms") > 0)
      setup.warn("ms", fmt::format("ms rounds to no delay at all, since a frame here lasts {:g} ms",
                                   1000 / input.rate));
    setup.reserve("ms", frames * input.bands * sizeof(float));
    line_ = dsp::DelayLine(static_cast<std::size_t>(frames) * input.bands, input.silence());
    setup.set_timing({.tail = static_cast<std::uint64_t>(frames)});
    setup.report("delay_frames", frames);
  }

  void process(const Block& block) {
    std::copy(block.input().begin(), block.input().end(), block.output().begin());
    line_.run(block.output());
  }

 private:
  dsp::DelayLine line_;
};

}  // namespace

const earflow_node_type* delay_type() { return node_type<Delay>(); }

}  // namespace earflow::nodes
