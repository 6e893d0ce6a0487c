#include <algorithm>
#include <cmath>
#include <earflow/node.hpp>

class Node {
 public:
  static earflow::Description describe() {
    return {.name = "peak_meter",
            .help = "Gives the largest magnitude in each stretch of frames.",
            .per_channel = true,
            .parameters = {{.name = "frames",
                            .help = "How many make a stretch.",
                            .kind = earflow::Kind::integer,
                            .default_value = "480",
                            .range = {2, 100000}}},
            .refuses_levels = true};
  }

  // A node that is ever more than a frame behind its rate must also state that as its lag.
  explicit Node(earflow::Setup& setup)
      : stretch_(std::size_t(setup.integer("frames"))), peaks_(setup.input().bands) {
    earflow::Format output = setup.input();
    output.rate /= double(stretch_);
    setup.set_output(output);
  }

  // A last stretch that is not whole counts too. earflow fills it up with silence.
  std::uint64_t length(std::uint64_t input_frames) const {
    return (input_frames + stretch_ - 1) / stretch_;
  }

  // The output has room for all that can be due. The node says how much it has written.
  void process(const earflow::Block& block) {
    const float* input = block.input().data();
    std::uint32_t written = 0;
    for (std::size_t frame = 0; frame < block.frames(); ++frame) {
      for (float& peak : peaks_) peak = std::max(peak, std::abs(*input++));
      if (++taken_ % stretch_ != 0) continue;
      std::ranges::copy(peaks_, &block.output()[written++ * peaks_.size()]);
      std::ranges::fill(peaks_, 0.0F);
    }
    block.set_output_frames(written);
  }

 private:
  std::size_t stretch_;
  std::vector<float> peaks_;
  std::size_t taken_ = 0;
};

EARFLOW_PLUGIN(earflow::node_type<Node>())
