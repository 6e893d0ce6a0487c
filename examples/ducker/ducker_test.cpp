#include <cmath>
#include <earflow/earflow.hpp>
#include <iostream>

// The argument is the built plugin.
int main(int /*count*/, char** arguments) {
  auto graph = earflow::Processor::from_string(R"(
nodes:
  music: {type: source}
  voice: {type: source}
  node:  {type: ducker}
  out:   {type: sink}
connections: [music -> node -> out, voice -> node.key])",
                                               {.plugin_paths = {arguments[1]}});
  const std::vector<float> music(48000, 1.0F);
  const std::vector<float> voice(100, 0.75F);
  const std::vector<earflow::RunInput> inputs{{{.rate = 48000}, music}, {{.rate = 48000}, voice}};
  const std::vector<earflow::RunOutput> outputs = graph.run(inputs);
  const std::span<const float> output = outputs[0].samples();

  // The music is down while the voice lasts, and then comes back.
  if (std::abs(output[50] - 0.25) < 1e-6 && std::abs(output.back() - 1) < 1e-3) return 0;
  std::cerr << "expected 0.25 and 1, got " << output[50] << " and " << output.back() << '\n';
  return 1;
}
