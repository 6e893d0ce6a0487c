// Any lines as --set options must give a graph that runs, or a GraphError.
#include <algorithm>
#include <cstdint>

#include "base/text.hpp"
#include "graph/loader.hpp"
#include "graph/source_text.hpp"
#include "read/node_audio.hpp"
#include "runner/runner.hpp"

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

void run_briefly(Runner& runner) {
  const ReadFrames short_input = [](std::span<float> samples) {
    std::fill(samples.begin(), samples.end(), 0.5F);
    return std::size_t{3};
  };
  try {
    runner.run({{short_input}, {{}, {}}});
  } catch (const std::runtime_error& error) {
    if (!std::string_view(error.what()).starts_with("a NaN or an infinity")) throw;
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string text(data, data + size);
  std::vector<std::string> values;
  for (const std::string_view line : split(text, "\n")) values.emplace_back(line);
  try {
    Diagnostics diagnostics;
    Graph graph = load_graph(decode_source("fuzz.yaml", graph_text, ""),
                             {read_assignments("--set", values)}, diagnostics);
    if (graph.sources.size() != 1 || graph.sinks.size() != 2) return 0;
    const std::vector<Format> stereo{{16000, 2}};
    Runner runner(Plan(std::move(graph), stereo,
                       {{read_node_audio, std::make_shared<MemoryBudget>(16 << 20)}}, diagnostics),
                  {.parcel_ticks = 128});
    if (runner.plan().latency() < 4000) run_briefly(runner);
  } catch (const GraphError&) {
    return 0;
  }
  return 0;
}
