#include <algorithm>
#include <cmath>
#include <earflow/node.hpp>

class Node {
 public:
  static earflow::Description describe() {
    return {.name = "ducker",
            .help = "Turns a signal down while another is loud.",
            .per_channel = true,
            .inputs = {{.name = "in"}, {.name = "key", .help = "At full scale it silences in."}},
            .refuses_levels = true};
  }

  // The inputs have one rate, and arrive in step. Their channels and bands may differ.
  explicit Node(earflow::Setup& setup) : decay_(float(std::exp(-1 / (0.1 * setup.input().rate)))) {
    if (setup.input(0).bands != 1 || setup.input(1).bands != 1)
      throw earflow::ParameterError("", "both inputs must be plain audio");
  }

  // A mono key serves every channel. An input that has ended goes on as silence.
  void process(const earflow::Block& block) {
    for (std::size_t i = 0; i < block.frames(); ++i) {
      level_ = std::max(std::abs(block.input(1)[i]), decay_ * level_);
      block.output()[i] = block.input(0)[i] * std::max(1 - level_, 0.0F);
    }
  }

 private:
  float decay_;
  float level_ = 0;
};

EARFLOW_PLUGIN(earflow::node_type<Node>())
