// What the nodes and files make of levels in dB.
#include "support/test.hpp"
#include "support/with_input.hpp"

namespace {

const std::string levels = "type: frame_energy";

/// At -40 dB in the first channel, and silent in the second.
Audio half_silent() {
  Audio audio{48000, 2, 1, Series(2 * 24000)};
  for (std::size_t k = 0; k < audio.frames(); ++k) audio.at(k) = k % 2 == 0 ? 0.01 : -0.01;
  return audio;
}

void check_all_near(const Series& values, double expected) {
  REQUIRE(!values.empty());
  CHECK(*std::min_element(values.begin(), values.end()) == Near{expected, 1e-3});
  CHECK(*std::max_element(values.begin(), values.end()) == Near{expected, 1e-3});
}

}  // namespace

TEST_CASE("gain is added to levels, and leaves silence silent") {
  const Audio out = run(chain({levels, "type: gain, db: 6"}), half_silent());
  CHECK(out.decibels);
  check_all_near(out.channel(0), -34);
  check_all_near(out.channel(1), -200);
}

TEST_CASE("delay pads levels with silence") {
  const Series out = run(chain({levels, "type: delay, ms: 30"}), half_silent()).channel(0);
  check_all_near(slice(out, 0, 3), -200);
  check_all_near(slice(out, 3, 40), -40);
}

TEST_CASE("downmix takes the mean power of levels, and sum adds their powers") {
  check_all_near(run(chain({levels, "type: downmix"}), half_silent()).samples, -43.0103);
  const Audio out = through("type: sum", {100, 1, 3, {-40, -40, -200, -200, -200, -200}, {}, true});
  CHECK(out.decibels);
  CHECK(out.samples[0] == Near{-36.9897, 1e-3});
  CHECK(out.samples[1] == -200);
}

TEST_CASE("resample does not ring on levels") {
  for (const char* rate : {"40", "250", "16000"}) {
    const Audio out =
        run(chain({levels, std::string("type: resample, rate: ") + rate}), half_silent());
    check_all_near(out.channel(0), -40);
    check_all_near(out.channel(1), -200);
  }
}

TEST_CASE("nodes that need amplitudes refuse levels, and name the way out") {
  for (const std::string node :
       {"frame_energy", "gammatone_bank", "gammatone_eq", "car_cascade", "carfac",
        "convolver, file: x", "warp_design, file: x", "resample, rate: 50, method: soxr"}) {
    CHECK(errors(chain({levels, "type: " + node})) == Has{"'scale: rms'"});
  }
  CHECK(errors(R"(
nodes: {in: {type: source}, a: {type: frame_energy}, b: {type: frame_energy, scale: rms}, mix: {type: sum}, out: {type: sink}}
connections: [in -> a -> mix -> out, in -> b -> mix])") == Has{"some of its inputs are levels"});
}

TEST_CASE("levels go into a float audio file with a warning, and into no other") {
  const WithInput here;
  write_file(here / "g.yaml", chain({levels}));
  const Outcome outcome = here("earflow run g.yaml -i in.wav -o x.wav");
  CHECK(outcome.err == Has{"'x.wav' holds levels in dB"});
  CHECK(read_audio(here / "x.wav").samples == through(levels, here.input).samples);
  for (const std::string how : {"y.wav --set out.format=pcm16", "y.flac", "y.ogg"}) {
    const Outcome refusal = here("earflow run g.yaml -i in.wav -o " + how);
    CHECK(refusal.status == 2);
    CHECK(refusal.err == Has{"the signal is levels in dB"});
  }
}

TEST_CASE("a centred window far longer than the input holds all of its energy") {
  const Audio input = noise(4000, 1, 8000);
  const double energy = std::pow(rms(input.samples), 2) * 4000;
  // The middle of a Hann window weighs twice its mean.
  for (const auto& [window, weight] : {std::pair{"rectangular", 1}, {"hann", 2}}) {
    const Audio out = through(
        fmt::format("type: frame_energy, window_ms: 1e5, centred: true, scale: power, window: {}",
                    window),
        input);
    CHECK(error_db(out.samples, Series(50, weight * energy / 800000)) < -70);
  }
}
