#include <algorithm>
#include <earflow/earflow.hpp>
#include <iostream>

// The argument is the built plugin.
int main(int /*count*/, char** arguments) {
  auto graph = earflow::Processor::from_string(R"(
nodes:
  in:   {type: source}
  node: {type: peak_meter, frames: 2}
  out:  {type: sink}
connections: [in -> node -> out])",
                                               {.plugin_paths = {arguments[1]}});
  const std::vector<float> samples{0.25F, -0.5F, 0, 0.25F, -1};
  const std::vector<earflow::RunInput> inputs{{{.rate = 48000}, samples}};
  const std::vector<earflow::RunOutput> outputs = graph.run(inputs);

  const std::vector<float> expected{0.5F, 0.25F, 1};
  if (outputs[0].format.rate == 24000 && std::ranges::equal(outputs[0].samples(), expected))
    return 0;
  std::cerr << "expected 0.5, 0.25 and 1 at 24000 Hz\n";
  return 1;
}
