#include <fmt/core.h>

#include "base/memory.hpp"
#include "baselines.hpp"
#include "dsp/gammatone.hpp"
#include "dsp/scales.hpp"
#include "measure.hpp"
#include "sections.hpp"

namespace earflow::bench {

void filter_banks(const Workshop& workshop) {
  heading("Gammatone, 64 bands of order 4, one thread");
  const std::vector<double> centres = dsp::spaced(dsp::Scale::erb, 50, 16000, 64);
  const std::vector<float> input = noise(256);
  const Samples output(input.size() * centres.size());
  const auto work = static_cast<double>(input.size() * centres.size());
  std::vector<dsp::PoleCascade> cascades;
  for (const double hz : centres) {
    dsp::Gammatone band{4, hz, 1.019 * dsp::erb_hz({}, hz), rate};
    dsp::normalise(band, 0);
    cascades.push_back(dsp::holdsworth(band));
  }

  Race race;
  ScalarGammatone biquads(centres, rate);
  const Race::Entry& scalar =
      race.add("scalar biquads", work, [&] { biquads.run(input, output.data()); });
  race.add_kernels(work, [&] {
    return [&, bank = dsp::PoleCascades(cascades, 4, dsp::Part::real)]() mutable {
      bank.run(input, {output.data(), centres.size()});
    };
  });
  const std::string file = workshop.noise_file(600, 1);
  race.add("earflow run", 600 * rate * 64, [&] {
    Workshop::earflow({"run", "gammatone", "-i", file, "-o", "null", "--threads", "1"});
  });
  race.run();
  for (const Race::Entry& entry : race.entries()) {
    entry.print(fmt::format("{:.1f}x scalar", entry.speed() / scalar.speed()));
  }
}

}  // namespace earflow::bench
