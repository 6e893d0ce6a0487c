#include <cmath>
#include <earflow/earflow.hpp>
#include <iostream>

// The argument is the built plugin.
int main(int /*count*/, char** arguments) {
  auto graph = earflow::Processor::from_string(R"(
nodes:
  in:   {type: source}
  node: {type: crest_meter}
  out:  {type: sink}
connections: [in -> node -> out])",
                                               {.plugin_paths = {arguments[1]}});
  std::vector<float> samples(1000000);
  samples[7] = 0.5F;
  const std::vector<earflow::RunInput> inputs{{{.rate = 48000}, samples}};
  const float crest_db = graph.run(inputs)[0].samples()[0];

  // One click in a million frames is a thousand times the RMS.
  if (std::abs(crest_db - 60) < 1e-4) return 0;
  std::cerr << "expected 60 dB, got " << crest_db << '\n';
  return 1;
}
