// Any lines as --set options must give a graph that runs, or a GraphError.
#include <algorithm>
#include <cstdint>

#include "base/text.hpp"
#include "graph/source_text.hpp"
#include "offline/offline.hpp"
#include "read/node_audio.hpp"

namespace {

using namespace earflow;

constexpr const char* graph_text = R"(
nodes:
  in: {type: source}
  bank: {type: gammatone_bank, bands: 4}
  gain: {type: gain}
  energy: {type: frame_energy}
  pick: {type: select}
  wait: {type: delay, ms: 1}
  car: {type: car_cascade, sections: 8}
  out: {type: sink}
  aside: {type: sink}
connections: [in -> bank -> gain -> pick -> energy -> out, in -> wait -> car -> aside]
)";

void run_briefly(Engine& engine) {
  const ReadFrames short_input = [](std::span<float> samples) {
    std::fill(samples.begin(), samples.end(), 0.5F);
    return std::size_t{3};
  };
  try {
    run_offline(engine, {{short_input}, {{}, {}}});
  } catch (const std::runtime_error& error) {
    if (!std::string_view(error.what()).starts_with("a NaN or an infinity")) throw;
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string text(data, data + size);
  LoadOptions options;
  for (const std::string_view line : split(text, "\n")) options.overrides.emplace_back(line);
  try {
    Diagnostics diagnostics;
    Graph graph = load_graph(decode_source("fuzz.yaml", graph_text, ""), options, diagnostics);
    if (graph.sources.size() != 1 || graph.sinks.size() != 2) return 0;
    const std::vector<Format> stereo{{16000, 2}};
    Engine engine(Plan(std::move(graph), stereo,
                       {{read_node_audio, std::make_shared<MemoryBudget>(16 << 20)}}, diagnostics),
                  {.parcel_ticks = 128});
    if (engine.plan().latency() < 4000) run_briefly(engine);
  } catch (const GraphError&) {
    return 0;
  }
  return 0;
}
