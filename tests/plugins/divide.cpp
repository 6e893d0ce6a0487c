// Built twice, with different values of DIVISOR, to stand for a plugin that has been rebuilt.
#include <earflow/node.hpp>

class Divide {
 public:
  static earflow::Description describe() { return {.name = "divide", .per_channel = true}; }
  explicit Divide(earflow::Setup& /*setup*/) {}

  static void process(const earflow::Block& block) {
    for (std::size_t i = 0; i < block.input().size(); ++i)
      block.output()[i] = block.input()[i] / DIVISOR;
  }
};

EARFLOW_PLUGIN(earflow::node_type<Divide>())
