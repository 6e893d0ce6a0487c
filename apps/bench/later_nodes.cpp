// Each node that comes after a bank, beside a plain loop, and in silence.
#include <fmt/format.h>

#include <fstream>

#include "base/text.hpp"
#include "dsp/scales.hpp"
#include "engine/engine.hpp"
#include "graph/graph.hpp"
#include "graph/loader.hpp"
#include "graph/source_text.hpp"
#include "measure.hpp"
#include "plain_nodes.hpp"
#include "read/node_audio.hpp"
#include "sections.hpp"

namespace earflow::bench {
namespace {

constexpr std::size_t timed_blocks = 64;

/// Runs a graph on one block again and again, and tells the time in its node n0 alone.
class NodeTimer final : Feed {
 public:
  NodeTimer(const std::string& graph, const Format& format)
      : engine_(make_plan(graph, format),
                {.parcel_ticks = default_block_frames, .discarded = {true}, .profile = true}) {}

  /// For one block.
  double seconds_on(std::span<const float> samples) {
    const std::size_t node = find_name(engine_.plan().graph().nodes, "n0").value_or(0);
    const double before = engine_.profile().node_seconds[node];
    block_ = samples;
    blocks_left_ = timed_blocks;
    engine_.run(*this);
    return (engine_.profile().node_seconds[node] - before) / timed_blocks;
  }

 private:
  static Plan make_plan(const std::string& graph, const Format& format) {
    Diagnostics ignored;
    return {load_graph(read_source(graph), {}, ignored),
            std::vector{format},
            {{read_node_audio}},
            ignored};
  }

  bool fill(Parcel& parcel) override {
    if (blocks_left_ == 0) return false;
    --blocks_left_;
    parcel.span(default_block_frames);
    parcel.sources[0].set_interleaved(block_);
    return true;
  }
  void drain(const Parcel& /*parcel*/) override {}

  Engine engine_;
  std::span<const float> block_;
  std::size_t blocks_left_ = 0;
};

void compare(const Workshop& workshop, const std::string& node, const plain::Loop& loop,
             std::uint32_t channels = 1) {
  const Format format{rate, channels, plain::bands,
                      dsp::spaced(dsp::Scale::erb, 50, 16000, plain::bands)};
  const std::vector<float> input =
      noise(std::size_t{default_block_frames} * channels * plain::bands);
  const std::vector<float> silence(input.size());
  std::vector<float> output(16 * input.size());
  const std::string graph = workshop.chain_file({"type: " + node});
  NodeTimer in_noise(graph, format), in_silence(graph, format);
  in_silence.seconds_on(input);  // So that it has something to decay from.

  // Whatever else the machine does falls on all three alike, since each turn is brief.
  double node_seconds = 0, silent_seconds = 0, loop_seconds = 0;
  int rounds = 0;
  for (; node_seconds + loop_seconds < 1.0 / timed_blocks; ++rounds) {
    node_seconds += in_noise.seconds_on(input);
    silent_seconds += in_silence.seconds_on(silence);
    loop_seconds += seconds_of([&] {
                      for (std::size_t i = 0; i < timed_blocks; ++i) loop(input, output.data());
                    }) /
                    timed_blocks;
  }
  row("`" + node.substr(0, node.find(',')) + "`",
      fmt::format("{:.2f} G/s", static_cast<double>(input.size()) * rounds / node_seconds / 1e9),
      fmt::format("{:.1f}x the loop; silence {:.2f}x", loop_seconds / node_seconds,
                  silent_seconds / node_seconds));
}

}  // namespace

void later_nodes(const Workshop& workshop) {
  heading("Nodes after the bank, on 64 bands");
  constexpr std::size_t eq_filters = 10;
  std::ofstream list(workshop.path("filters.txt"));
  for (std::size_t i = 0; i < eq_filters; ++i)
    list << fmt::format("Filter: ON PK Fc {} Hz Gain 3 dB Q 1\n", 30 << i);
  list.close();

  compare(workshop, "formula, expr: abs(x) ^ 0.6", plain::power());
  compare(workshop, "filter, kind: lowpass, hz: 1000, order: 4", plain::biquads(2));
  compare(workshop, "parametric_eq, file: filters.txt", plain::biquads(eq_filters));
  compare(workshop, "follower", plain::follower());
  compare(workshop, "compressor", plain::compressor());
  compare(workshop, "dct", plain::dct(13));
  compare(workshop, "adaptation", plain::adaptation());
  compare(workshop, "modulation_bank", plain::modulation_bank(11));
  compare(workshop, "binaural_cues", plain::binaural_cues(), 2);
  compare(workshop, "nal_r, audiogram: 40", plain::gains());
  compare(workshop, "resample, rate: 16000, method: polyphase", plain::decimator(3));
}

}  // namespace earflow::bench
