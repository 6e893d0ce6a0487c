#include "support/test.hpp"

namespace {

Audio banded(std::size_t frames, std::size_t channels, std::size_t bands) {
  Audio audio = noise(frames * bands, channels);
  audio.bands = bands;
  for (std::size_t b = 0; b < bands; ++b) audio.frequencies.push_back(100.0 * (b + 1));
  return audio;
}

Audio generate(const std::string& parameters, const How& how = {}) {
  return run_all("nodes: {g: {type: generator, " + parameters +
                     "}, out: {type: sink}}\nconnections: [g -> out]",
                 {}, how)[0];
}

}  // namespace

TEST_CASE("gain scales each band and sum adds them, for any number of bands") {
  on_every_instruction_set([](const std::string& name) {
    for (const std::size_t bands : {1, 2, 3, 8, 17, 40}) {
      INFO(name, ", ", bands, " bands");
      Audio input = banded(301, 2, bands);
      std::string gains;
      Series expected(602);
      for (std::size_t b = 0; b < bands; ++b) {
        gains += fmt::format("{}, ", 3.0 - b);
        for (std::size_t i = 0; i < expected.size(); ++i) {
          expected[i] += input.at(i / 2, i % 2, b) * std::pow(10, (3.0 - b) / 20);
        }
      }
      const Audio out = run(chain({"type: gain, db: [" + gains + "]", "type: sum"}), input);
      CHECK(error_db(out.samples, expected) < -130);
      CHECK(out.frequencies.empty());
    }
  });
}

TEST_CASE("a gain of 0 dB changes no bit") {
  const Audio input = banded(100, 2, 5);
  CHECK(through("type: gain", input).samples == input.samples);
}

TEST_CASE("select reorders channels, and its bands keep their frequencies") {
  const Audio input = banded(50, 3, 4);
  const Audio out = through("type: select, channels: [2, 0, 2], bands: [1, 3]", input);
  CHECK(out.frequencies == Series{200, 400});
  CHECK(out.band(0, 0) == input.band(1, 2));
  CHECK(out.band(1, 1) == input.band(3, 0));
  CHECK(out.band(1, 2) == input.band(3, 2));
  CHECK(errors(chain({"type: select, bands: [1, 0]"}), {{48000, 1, 2}}) == Has{"must ascend"});
}

TEST_CASE("merge keeps the order of the connections, and joins refuse what does not match") {
  const std::string graph = R"(
nodes: {a: {type: source}, b: {type: source}, join: {type: merge}, out: {type: sink}}
connections: [b -> join -> out, a -> join])";
  CHECK(run_all(graph, {{.samples = {1}}, {.channels = 2, .samples = {2, 3}}})[0].samples ==
        Series{2, 3, 1});
  CHECK(errors(graph, {{48000, 1, 2}, {48000, 1, 3}}) == Has{"its inputs have 3 and 2 bands"});
  CHECK(errors(graph, {{48000, 1}, {48000, 2}}, {.set = {"join.type=sum"}}) ==
        Has{"its inputs have 2 and 1 channels"});
}

TEST_CASE("downmix gives the mean of the channels") {
  CHECK(through("type: downmix", {.channels = 2, .samples = {1, 2, 3, -5}}).samples ==
        Series{1.5, -1});
}

TEST_CASE("delay shifts every band and is no latency") {
  const Audio input = banded(500, 1, 3);
  const Audio out = through("type: delay, ms: 2.5", input, {.block = 7});
  CHECK(plan(chain({"type: delay, ms: 2.5"})).latency() == 0);
  CHECK(peak_of(slice(out.band(2), 0, 120)) == 0);
  CHECK(slice(out.band(2), 120, 380) == slice(input.band(2), 0, 380));
}

TEST_CASE("the generator makes a sine and an impulse of the length asked for") {
  const Audio tone = generate("frequency: 440, rate: 16000, seconds: 0.5, amplitude: 0.25");
  CHECK(tone.rate == 16000);
  CHECK(error_db(tone.samples, sine(440, 8000, 16000, 0.25).samples) < -140);
  CHECK(generate("wave: impulse, seconds: 0.01").samples == impulse(480).samples);
}

TEST_CASE("the generator's sweep spends equal time on each octave") {
  const Series x = generate("wave: sweep, low: 100, high: 1600, seconds: 4").samples;
  for (std::size_t octave = 0; octave < 4; ++octave) {
    int cycles = 0;
    for (std::size_t i = octave * 48000 + 1; i < (octave + 1) * 48000; ++i) {
      cycles += x[i - 1] < 0 && x[i] >= 0 ? 1 : 0;
    }
    CHECK(cycles == Near{100 * std::pow(2, octave) / std::log(2), 1});
  }
}

TEST_CASE("the generator's noise is uniform, repeatable, and independent between channels") {
  const Audio a = generate("wave: noise, channels: 2");
  CHECK(rms(a.samples) == Near{1 / std::sqrt(3), 0.005});
  CHECK(error_db(a.channel(0), a.channel(1)) == Near{3.01, 0.1});
  CHECK(generate("wave: noise, channels: 2", {.block = 17}).samples == a.samples);
  CHECK(generate("wave: noise, channels: 2, seed: 2").samples != a.samples);
}
