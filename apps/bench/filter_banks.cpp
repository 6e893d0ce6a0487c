// Each family's kernels and whole runs, beside what they are compared with.
#include <fmt/format.h>

#include <cstdio>
#include <numbers>
#include <string_view>

#include "base/memory.hpp"
#include "baselines.hpp"
#include "car/dsp/car.hpp"
#include "car/dsp/carfac.hpp"
#include "dsp/scales.hpp"
#include "engine/plan.hpp"
#include "gammatone/dsp/gammatone.hpp"
#include "measure.hpp"
#include "sections.hpp"

namespace earflow::bench {
namespace {

constexpr std::size_t block = default_block_frames;
constexpr int long_seconds = 600;

const Race::Entry& add_run(Race& race, const Workshop& workshop, std::string_view name,
                           std::string_view graph, double bands) {
  return race.add(std::string(name), long_seconds * rate * bands,
                  [graph = std::string(graph), file = workshop.noise_file(long_seconds, 1)] {
                    Workshop::discard(graph, file);
                  });
}

/// In band-samples a second, or 0 where SciPy is not installed.
double scipy_speed() {
  const std::string script =
      "import numpy, scipy.signal as s, timeit; x = numpy.random.rand(480000); sos = s.butter(8, "
      "0.1, output='sos');"
      "print(int(x.size / min(timeit.repeat(lambda: s.sosfilt(sos, x), number=1, repeat=50))))";
  std::FILE* python =
      popen(fmt::format("(python3 -c \"{0}\" || /usr/bin/python3 -c \"{0}\") 2>/dev/null", script)
                .c_str(),
            "r");
  double speed = 0;
  if (python == nullptr) return 0;
  if (std::fscanf(python, "%lf", &speed) != 1) speed = 0;
  pclose(python);
  return speed;
}

void gammatone(const Workshop& workshop, std::span<const float> input, float* output) {
  heading("Gammatone, 64 bands of order 4");
  const std::vector<double> centres = dsp::spaced(dsp::Scale::erb, 50, 16000, 64);
  std::vector<dsp::PoleCascade> cascades;
  for (const double hz : centres) {
    dsp::Gammatone band{4, hz, 1.019 * dsp::erb_hz({}, hz), rate};
    dsp::normalise(band, 0);
    cascades.push_back(dsp::holdsworth(band));
  }

  Race race;
  ScalarGammatone biquads(centres, rate);
  const Race::Entry& limit =
      race.add("the limit: peak multiply-adds divided by 16", multiply_adds() / 16, multiply_adds);
  const Race::Entry& scalar =
      race.add("scalar biquads", block * 64, [&] { biquads.run(input, output); });
  race.add_kernels(block * 64, [&] {
    return [&, bank = dsp::PoleCascades(cascades, 4, dsp::Part::real)]() mutable {
      bank.run(input, {output, 64});
    };
  });
  const Race::Entry& bank = add_run(race, workshop, "`earflow run`", "gammatone", 64);
  const std::size_t first_variant = race.entries().size();
  const auto add_bank = [&](const std::string& name, std::vector<std::string> nodes,
                            int bands = 64) {
    nodes.insert(nodes.begin(), fmt::format("type: gammatone_bank, bands: {}", bands));
    add_run(race, workshop, name, workshop.chain_file(nodes),
            std::ceil(bands / native_lanes()) * native_lanes());
  };
  add_bank("20 bands, counted in whole vectors", {}, 20);
  add_bank("65 bands, counted in whole vectors", {}, 65);
  add_bank("bank, gain, sum", {"type: gain", "type: sum"});
  add_bank("bank, frame_energy", {"type: frame_energy"});
  add_run(race, workshop, "`equalizer`, counted as 64 bands",
          workshop.chain_file({"type: gammatone_eq, db: 3"}), 64);
  race.run();

  if (const double speed = scipy_speed(); speed > 0)
    row("SciPy sosfilt", fmt::format("{:.2f} G/s", speed / 1e9));
  for (std::size_t i = 0; i < race.entries().size(); ++i) {
    const Race::Entry& entry = race.entries()[i];
    entry.print(i >= first_variant
                    ? fmt::format("{:.2f}x the time of the bank", bank.speed() / entry.speed())
                    : fmt::format("{:.1f}x scalar, {:.0f}% of the limit",
                                  entry.speed() / scalar.speed(),
                                  100 * entry.speed() / limit.speed()));
  }
}

void cascades(const Workshop& workshop, std::span<const float> input, float* output) {
  std::vector<dsp::CarSection> sections;
  for (int i = 0; i < 100; ++i) {
    const double theta = 2 * std::numbers::pi * dsp::greenwood_hz(0.1 + 0.8 * i / 99) / rate;
    sections.push_back({theta, 1 - 0.2 * theta});
  }
  Race race;
  ScalarCar loop(sections);
  const Race::Entry& scalar =
      race.add("scalar loop", block * 100, [&] { loop.run(input, output); });
  race.add_kernels(block * 100, [&] {
    return [&, car = dsp::CarCascade(sections)]() mutable { car.run(input, output); };
  });
  const Race::Entry& last_car = add_run(race, workshop, "`earflow run`", "car", 100);

  const dsp::CarfacDesign design(
      {rate, dsp::HairCell::two_cap, true, 0.425 * rate, 30, 0.5, 0.1, 0.35, 0.1, 0.04, 0.002, 0.5},
      std::vector<double>(84, 1));
  const dsp::CarfacSignals signals{input.data(), output, output + block * 84};
  race.add_kernels(block * 84, [&] {
    return [&, ear = dsp::CarfacEar(design)]() mutable {
      dsp::run_carfac(design, {&ear, 1}, {&signals, 1}, 0, block);
    };
  });
  add_run(race, workshop, "`earflow run`", "carfac", 84);
  race.run(5);

  heading("CAR, 100 sections");
  for (const Race::Entry& entry : race.entries()) {
    entry.print(fmt::format("{:.1f}x the scalar CAR loop", entry.speed() / scalar.speed()));
    if (&entry == &last_car) heading("CARFAC, 84 bands");
  }
}

}  // namespace

void filter_banks(const Workshop& workshop) {
  const std::vector<float> input = noise(block);
  const Samples output(block * 200);
  gammatone(workshop, input, output.data());
  cascades(workshop, input, output.data());
}

}  // namespace earflow::bench
