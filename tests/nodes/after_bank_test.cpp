// The nodes that come after the bank, against plain loops.
#include "support/after_bank.hpp"
#include "support/plain_models.hpp"
#include "support/test.hpp"

namespace {

/// Noise in each band that swells and fades by 60 dB.
Audio swelling(double rate, std::size_t bands) {
  Audio audio = noise(std::size_t(rate * bands / 2), 1, rate);
  audio.bands = bands;
  for (std::size_t i = 0; i < audio.samples.size(); ++i)
    audio.samples[i] *= std::exp(3.5F * (std::sin(20.0F * i / bands / rate) - 1));
  return audio;
}

}  // namespace

TEST_CASE(
    "the nodes match plain loops in double precision at 48 and 96 kHz, in few bands or many") {
  for (const auto& [rate, bands] : {std::pair{48000.0, 19}, {96000.0, 2}}) {
    const Audio input = swelling(rate, bands);
    INFO(input.rate, " Hz");
    const std::size_t last = bands - 1;
    const Series x = input.band(last);
    CHECK(error_db(through(compressor, input).band(last), plain::compressor(x, rate)) < -60);
    CHECK(error_db(through("type: follower, release_ms: 4000", input).band(last),
                   plain::follower(x, rate, 5, 4000)) < -100);
    const Audio hair_cell = run(chain({rectifier, smoother}), input);
    CHECK(error_db(hair_cell.band(last), plain::hair_cell(x, rate)) < -60);
    for (const double limit : {0, 10}) {
      CHECK(
          error_db(through(fmt::format("type: adaptation, limit: {}", limit), hair_cell).band(last),
                   plain::adaptation(hair_cell.band(last), rate, limit)) < -60);
    }
    const Audio modulations = through("type: modulation_bank", hair_cell);
    REQUIRE(modulations.channels == 12);
    for (std::size_t m = 0; m < 12; ++m) {
      const double hz = m < 3 ? 5.0 * m : 10 * std::pow(5.0 / 3, m - 2);
      CHECK(error_db(modulations.band(last, m),
                     plain::modulation_filter(hair_cell.band(last), rate, hz)) < -60);
    }
    const Audio audio = swelling(rate, 1);
    CHECK(error_db(run(shipped("pcen"), audio).band(40),
                   plain::pcen(run(shipped("cochleagram"), audio, {.set = {"energy.scale=rms"}})
                                   .band(40))) < -60);
  }
}

TEST_CASE("the binaural cues match a plain loop") {
  for (const double rate : {48000, 96000}) {
    Audio ears = noise(std::size_t(rate / 5), 2, rate);
    for (std::size_t k = 17; k < ears.frames(); ++k)
      ears.at(k, 1) = (ears.at(k, 1) + 2 * ears.at(k - 17, 0)) / 4;
    const Audio bands = through("type: gammatone_bank, bands: 9, low: 300, high: 2000", ears);
    const std::vector<Audio> cues = run_all(cue_graph, {bands});
    const std::array<Series, 3> expected =
        plain::binaural_cues(bands.band(8, 0), bands.band(8, 1), rate);
    for (std::size_t i = 0; i < 3; ++i) CHECK(error_db(cues[i].band(8), expected[i]) < -60);
  }
}

TEST_CASE("nal_r gives the gains of Byrne and Dillon's formula") {
  const Audio ones{16000, 1, 6, Series(6, 1), {250, 500, 1000, 2000, 4000, 6000}};
  for (const auto& [audiogram, gains] :
       {std::pair{"[20, 25, 35, 45, 55, 60]", Series{0, 5, 17.1, 18.2, 20.3, 21.85}},
        {"[60, 65, 70, 75, 80, 85]", Series{14.08, 24.63, 35.18, 34.73, 35.28, 36.83}},
        {"0", Series(6)}}) {
    const Series out = through(std::string("type: nal_r, audiogram: ") + audiogram, ones).samples;
    for (std::size_t band = 0; band < 6; ++band) CHECK(db(out[band]) == Near{gains[band], 1e-3});
  }
}

TEST_CASE(
    "nal_r reads a curve at 1500 and 3000 Hz and at its own points, and corrects a profound loss") {
  const auto gains = [](const std::string& audiogram, const Series& hz) {
    Series out = through("type: nal_r, audiogram: " + audiogram,
                         {16000, 1, hz.size(), Series(hz.size(), 1), hz})
                     .samples;
    for (double& gain : out) gain = db(gain);
    return out;
  };
  // X + 0.31 H + k, with X = 0.05 * 30.
  CHECK(error_db(
            gains("{2000: 10, 3000: 60, 4000: 10, 5000: 50, 6000: 10}", {1500, 3000, 4000, 5000}),
            {5.6, 18.1, 2.6, 15}) < -100);
  // X = 9 + 0.116 * (307.5 - 180), and the correction is halfway between those for 100 and 105 dB.
  CHECK(error_db(gains("102.5", {250, 500, 1000, 1500, 2000, 6000}),
                 {45.565, 52.065, 56.565, 54.065, 50.565, 49.565}) < -100);
  // A list has nothing at 1500 Hz, so the gain there lies halfway between its neighbours.
  CHECK(gains("[20, 25, 35, 45, 55, 60]", {1500})[0] == Near{17.65, 1e-3});
}

TEST_CASE("a formula follows the usual rules, and one band or channel serves all") {
  const Audio three{100, 1, 2, {3, 3}, {10, 1000}};
  for (const auto& [expr, value] : {std::pair{"-x^2", -9.0},
                                    {"2**x**2", 512},
                                    {"2^-x", 0.125},
                                    {"1 - x - 1", -3},
                                    {"if(x >= 3, f, 0)", 1000},
                                    {"clamp(x, a, 2) + log10(f)", 5},
                                    {"(0 - 2)^x", -8},
                                    {"floor(-x / 2) + mod(-x, 5) * sign(x - 9)", -4}}) {
    CHECK(through(fmt::format("type: formula, expr: '{}'", expr), three).samples[1] ==
          Near{value, 1e-4});
  }
  CHECK(run_all(R"(
nodes: {p: {type: source}, q: {type: source}, it: {type: formula, expr: x * z}, out: {type: sink}}
connections: [p -> it -> out, q -> it.z])",
                {{100, 1, 2, {1, 2}}, {100, 2, 1, {10, 100}}})[0]
            .samples == Series{10, 20, 100, 200});
}

TEST_CASE("a sine by formula is as exact after an hour as at the start" *
          doctest::skip(slowed_down())) {
  const Series out =
      through("type: formula, expr: sin(2*pi*f*t)", {2000, 1, 1, Series(7200000), {997}}).samples;
  const Series second = sine(997, 2000, 2000).samples;
  CHECK(error_db(slice(out, 0, 2000), second) < -130);
  CHECK(error_db(slice(out, out.size() - 2000, 2000), second) < -130);
}

TEST_CASE("a mistake in a formula is pointed at") {
  const auto error = [](const std::string& expr) {
    return errors(chain({"type: formula, expr: " + expr}));
  };
  CHECK(error("1 + sqr(x)") ==
        Has{"test.yaml:3:33: error: node 'n0': unknown name 'sqr'; did you mean 'sqrt'?"});
  CHECK(error("'1 +\n    2 x'") == Has{"test.yaml:4:7: error: node 'n0': an operator is missing"});
  CHECK(error("max(x, 0)") == Has{"quotes"});
  CHECK(error("x * y") == Has{"y is not connected"});
  CHECK(error("x * f") == Has{"put a bank before it"});
  CHECK(error(std::string(99, '-') + "x") == Has{"limit of 64 levels"});
  CHECK(error(std::string(5000, '1')) == Has{"limit of 4096 characters"});
  CHECK_THROWS_WITH(through("type: formula, expr: log(x)", noise(100)),
                    doctest::Contains("the log of a negative number"));
}

TEST_CASE("the silence around a signal is no fault of a formula that cannot take 0") {
  const std::string graph =
      chain({"type: late, frames: 5", "type: formula, expr: log(x)", "type: follower"});
  CHECK(run(graph, {.samples = {1, 1, 1}}).samples == Series{0, 0, 0});
}

TEST_CASE("bands that came as channels, and a delay that rounds to nothing, are pointed out") {
  CHECK(errors(chain({"type: dct"}), {{100, 64}}) == Has{"data[:, None, :]"});
  CHECK(warnings("nodes: {a: {type: source}, b: {type: source}, f: {type: formula, expr: x * y}, "
                 "out: {type: sink}}\n"
                 "connections: [a -> f -> out, b -> f.y]",
                 {{100, 1, 96}, {100, 96}}) == Has{"its 96 channels may be"});
  CHECK(warnings(chain({"type: delay, ms: 7.8"}), {{50}}) == Has{"a frame here lasts 20 ms"});
}
