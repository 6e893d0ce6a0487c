#include <cmath>
#include <earflow/node.hpp>
#include <numbers>

class Node {
 public:
  static earflow::Description describe() {
    return {.name = "tremolo",
            .help = "Makes the level wobble.",
            .per_channel = true,
            .parameters = {{.name = "hz",
                            .help = "How fast.",
                            .default_value = "5",
                            .range = {0.1, 100},
                            .unit = "Hz"},
                           {.name = "depth",
                            .help = "How deep.",
                            .default_value = "0.5",
                            .range = {0, 1},
                            .live = true}},
            .refuses_levels = true};
  }

  // Runs once, before any audio. Allocate here.
  explicit Node(earflow::Setup& setup)
      : bands_(setup.input().bands),
        step_(2 * std::numbers::pi * setup.number("hz") / setup.input().rate) {}

  // A live parameter is designed off the audio thread, and then applied on it.
  static float design(const earflow::Context& context) { return float(context.number("depth")); }
  void apply(float depth, std::uint32_t ramp_frames) { depth_.move_to(depth, ramp_frames); }

  // Gets one channel, frames by bands. It must not allocate, lock or touch a file.
  void process(const earflow::Block& block) {
    std::int64_t frame = block.time();
    for (std::size_t row = 0; row < block.input().size(); row += bands_) {
      const float gain = 1 - depth_.next() * float(1 - std::cos(step_ * double(frame++))) / 2;
      for (std::size_t i = row; i < row + bands_; ++i) block.output()[i] = gain * block.input()[i];
    }
  }

 private:
  std::size_t bands_;
  double step_;
  earflow::Ramp depth_;
};

EARFLOW_PLUGIN(earflow::node_type<Node>())
