#include <algorithm>
#include <cmath>
#include <cstdio>
#include <earflow/earflow.hpp>
#include <numbers>

int main() try {
  auto equalizer = earflow::Processor::from_file("equalizer");
  equalizer.prepare({.rate = 48000, .channels = 1});

  std::vector<float> tone(480);  // Ten periods of 1 kHz.
  for (std::size_t k = 0; k < tone.size(); ++k)
    tone[k] = float(std::sin(std::numbers::pi * double(k) / 24));
  std::vector<float> output(equalizer.output_size(tone.size()));

  for (const double db : {0, -12}) {
    std::vector<double> sliders(20);
    sliders[7] = db;
    equalizer.set("db", sliders);
    for (int block = 0; block < 50; ++block) equalizer.process(tone, output);
    const double peak = *std::max_element(output.begin(), output.end());
    std::printf("slider at %g dB: peak %.2f\n", db, peak);
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
