#include <fmt/core.h>
#include <hwy/targets.h>

#include "base/memory.hpp"
#include "baselines.hpp"
#include "dsp/gammatone.hpp"
#include "dsp/scales.hpp"
#include "engine/denormals.hpp"
#include "measure.hpp"

namespace earflow::bench {
namespace {

void gammatone(const Workshop& workshop) {
  heading("Gammatone, 64 bands of order 4, one thread");
  const std::vector<double> centres = dsp::spaced(dsp::Scale::erb, 50, 16000, 64);
  const std::vector<float> input = noise(256);
  const Samples output(input.size() * centres.size());
  const auto work = static_cast<double>(input.size() * centres.size());

  ScalarGammatone biquads(centres, rate);
  const double scalar = work / best_seconds([&] { biquads.run(input, output.data()); });
  speed_row("scalar biquads", scalar);
  const auto report = [&](const std::string& what, double speed) {
    speed_row(what, speed, fmt::format("{:.1f}x scalar", speed / scalar));
  };

  std::vector<dsp::PoleCascade> cascades;
  for (const double hz : centres) {
    dsp::Gammatone band{4, hz, 1.019 * dsp::erb_hz({}, hz), rate};
    dsp::normalise(band, 0);
    cascades.push_back(dsp::holdsworth(band));
  }
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    dsp::PoleCascades bank(cascades, 4, dsp::Part::real);
    report(fmt::format("kernel, {}", hwy::TargetName(target)),
           work / best_seconds([&] {
             bank.run(input, {output.data(), centres.size()});
           }));
  }
  hwy::SetSupportedTargetsForTest(0);

  const Workshop::Run run = Workshop::earflow(
      {"run", "gammatone", "-i", workshop.noise_file(600, 1), "-o", "null", "--threads", "1"});
  report("earflow run", 600 * rate * 64 / run.seconds);

  heading("Memory");
  const Workshop::Run hour = Workshop::earflow(
      {"run", "subband_gain", "-i", workshop.noise_file(3600, 2), "-o", workshop.path("out.wav")},
      1);
  row("subband_gain on an hour of stereo", fmt::format("{:.0f} MiB", hour.peak_mib));
}

}  // namespace
}  // namespace earflow::bench

int main() {
  using namespace earflow::bench;
  try {
    const earflow::FlushDenormals flush;
    row("Work", "Result", "Compared");
    row("---", "---:", "---");
    gammatone(Workshop());
  } catch (const std::exception& error) {
    fmt::print(stderr, "earflow-bench: {}\n", error.what());
    return 1;
  }
}
