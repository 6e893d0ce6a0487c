#include <algorithm>
#include <cmath>
#include <earflow/node.hpp>

class Node {
 public:
  static earflow::Description describe() {
    return {.name = "crest_meter",
            .help = "Gives the crest factor of the whole input: its peak over its RMS.",
            .per_channel = true,
            .refuses_levels = true};
  }

  // The rate 0 makes an output a summary.
  explicit Node(earflow::Setup& setup) {
    setup.set_output({.rate = 0,
                      .channels = setup.input().channels,
                      .kind = earflow::SignalKind::plain,
                      .unit = "dB"});
  }

  // A node is also called before the input's start and after its end. own_input leaves that out.
  void process(const earflow::Block& block) {
    for (const double sample : block.own_input()) {
      peak_ = std::max(peak_, std::abs(sample));
      energy_ += sample * sample;
      ++count_;
    }
  }

  // Called after the end, and live at any time. Silence must give a number too.
  void write_summaries(const earflow::Block& block) const {
    block.output()[0] = energy_ > 0 ? float(10 * std::log10(peak_ * peak_ * count_ / energy_)) : 0;
  }

 private:
  double peak_ = 0;
  double energy_ = 0;
  double count_ = 0;
};

EARFLOW_PLUGIN(earflow::node_type<Node>())
