// Nodes that know all of their input. With `careless`, each leaves a sample unwritten.
#include <algorithm>
#include <earflow/node.hpp>

namespace {

using namespace earflow;

Parameter careless() {
  return {.name = "careless",
          .help = "Skips a sample.",
          .kind = Kind::boolean,
          .default_value = "false"};
}

class Total : public PlainValue {
 public:
  static Description describe() {
    return {.name = "total",
            .help = "The sum of each channel.",
            .per_channel = true,
            .parameters = {careless()}};
  }
  explicit Total(Setup& setup) : is_careless_(setup.boolean("careless")) {
    setup.set_output({0, setup.input().channels});
  }

  void process(const Block& block) {
    for (const float sample : block.own_input()) total_ += sample;
  }
  void write_summaries(const Block& block) const {
    if (!is_careless_) block.output()[0] = float(total_);
  }

 private:
  bool is_careless_;
  double total_ = 0;
};

class Backwards {
 public:
  static Description describe() {
    return {.name = "backwards", .help = "Reverses all its samples.", .parameters = {careless()}};
  }
  explicit Backwards(Setup& setup)
      : bands_(setup.input().bands), skipped_(setup.boolean("careless") ? 1 : 0) {}

  void process_whole(const WholeSignals& signals) const {
    std::uint32_t channel = 0;
    for (const std::span<float> output : signals.make_output(signals.samples().size() / bands_))
      std::ranges::reverse_copy(signals.samples(0, channel++).subspan(skipped_), output.begin());
  }

 private:
  std::size_t bands_;
  std::size_t skipped_;
};

class Sizes {
 public:
  static Description describe() {
    return {
        .name = "sizes",
        .help = "How many frames each input has.",
        .inputs = {{.name = "in", .many = true}},
        .parameters = {{.name = "then", .help = "To refuse, forget or wait.", .kind = Kind::text}}};
  }
  explicit Sizes(Setup& setup) { setup.set_output({0, 1, setup.input_count()}); }

  static void process_whole(const WholeSignals& signals) {
    if (signals.text("then") == "refuse") throw std::runtime_error("it will not");
    while (signals.text("then") == "wait" && !signals.is_cancelled()) continue;
    if (!signals.text("then").empty()) return;
    std::uint32_t input = 0;
    const std::span<float> sizes = signals.make_output(1)[0];
    for (float& size : sizes) size = float(signals.samples(input++).size());
  }
};

}  // namespace

EARFLOW_PLUGIN(earflow::node_type<Total>(), earflow::node_type<Backwards>(),
               earflow::node_type<Sizes>())
