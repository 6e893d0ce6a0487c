#include <cmath>
#include <earflow/earflow.hpp>
#include <iostream>

// The argument is the built plugin.
int main(int /*count*/, char** arguments) {
  auto graph = earflow::Processor::from_string(R"(
nodes:
  in:   {type: source}
  node: {type: tremolo, hz: 5, depth: 0.25}
  out:  {type: sink}
connections: [in -> node -> out])",
                                               {.plugin_paths = {arguments[1]}});
  graph.prepare({.rate = 48000, .channels = 1});
  const std::vector<float> ones(48000, 1.0F);
  std::vector<float> output(ones.size());
  graph.process(ones, output);

  // Half a period in, the level is down by the depth.
  if (std::abs(output[0] - 1) < 1e-6 && std::abs(output[4800] - 0.75) < 1e-6) return 0;
  std::cerr << "expected 1 and 0.75, got " << output[0] << " and " << output[4800] << '\n';
  return 1;
}
