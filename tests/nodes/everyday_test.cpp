// The kernels of the nodes of everyday work, and what those nodes refuse. Their comparisons with
// other programs are in python/test_everyday_nodes.py.
#include "support/test.hpp"

namespace {

const std::string with_two_inputs = R"(
nodes: {a: {type: source}, b: {type: source}, it: {type: merge, axis: bands}, out: {type: sink}}
connections: [a -> it -> out, b -> it])";
const std::string with_key = R"(
nodes: {a: {type: source}, b: {type: source}, it: {type: compressor}, out: {type: sink}}
connections: [a -> it -> out, b -> it.key])";

}  // namespace

TEST_CASE("hilbert, biquad, matrix and limiter do their jobs on every instruction set") {
  on_every_instruction_set([](const std::string& name) {
    INFO(name);
    for (const std::size_t frames :
         {200, 333, 1000}) {  // Whole periods, for transforms of three sizes.
      Audio beating = sine(40, frames, frames);
      Series envelope;
      for (std::size_t k = 0; k < frames; ++k)
        beating.at(k) *= envelope.emplace_back(1 + 0.5 * std::cos(2 * pi * 3 * k / frames));
      CHECK(error_db(through("type: hilbert", beating).samples, envelope) < -130);
    }
    const Series peak = through("type: biquad, hz: 1000, q: 2, db: 12", impulse(2000)).samples;
    CHECK(db(std::abs(spectrum_at(peak, 1000, 48000))) == Near{12, 1e-4});
    const Audio stereo = noise(101, 2);
    CHECK(through("type: matrix, gains: [[0, -1]]", stereo).samples ==
          scaled(stereo.channel(1), -1));
    const Series limited =
        through("type: limiter, ceiling_db: -6", sine(997, 4800, 48000, 3)).samples;
    CHECK(db(peak_of(limited)) == Near{-6.01, 0.01});
  });
}

TEST_CASE("the limiter keeps the layout of a surround mix") {
  Format surround{48000, 6};
  surround.channel_mask = 0x60F;
  CHECK(plan(chain({"type: limiter"}), {surround}).sink_signal(0).format.channel_mask == 0x60F);
  CHECK(plan(chain({"type: select, channels: [1, 0, 2, 3, 4, 5]"}), {surround})
            .sink_signal(0)
            .format.channel_mask == 0);
}

TEST_CASE("what these nodes cannot do is refused with the cause") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"biquad, hz: 24000", "at or above the Nyquist frequency"},
      {"matrix, gains: [[1, 1]]", "the rows have 2 numbers and the input 1 channel"},
      {"deltas, width: 4", "width must be odd"},
      {"deltas, width: 3, order: 3", "takes a width of over 3 frames"},
      {"delay, ms: 1, frames: 1", "ms has no effect beside frames"},
      {"delay, frames: 0.5", "add 'fractional: true'"},
      {"formula, expr: x % 2", "mod(x, y)"},
      {"warp_design, low: 300, high: 200, file: " + kemar_path(),
       "low (300 Hz) must be below high"},
      {"convolver, azimuths: [30, -30], file: " + kemar_path(),
       "has 2 values, and the input 1 channel"}};
  for (const auto& [node, message] : cases) CHECK(errors(chain({"type: " + node})) == Has{message});
  for (const std::string node : {"biquad, hz: 1", "matrix, gains: [[1]]", "limiter", "hilbert",
                                 "delay, ms: 5, fractional: true"})
    CHECK(errors(chain({"type: frame_energy", "type: " + node})) == Has{"levels in dB"});
  for (const auto& [keys, message] :
       {std::pair{"ramp_ms: 600", "its two ramps are longer"},
        {"ramp_ms: 5, seconds: input", "a ramp must know how long"},
        {"wave: clicks, click_ms: 1", "leave no gap"},
        {"wave: harmonics, frequency: 0", "no harmonic of 0 Hz"},
        {"wave: harmonics, low: 1100, high: 1900", "no harmonic of 1000 Hz"}}) {
    CHECK(errors(fmt::format("nodes: {{g: {{type: generator, {}}}, out: {{type: "
                             "sink}}}}\nconnections: [g -> out]",
                             keys),
                 {}) == Has{message});
  }
  CHECK(errors(with_two_inputs, {{100, 2}, {100, 1}}) == Has{"have 2 and 1 channels"});
  CHECK(errors(with_key, {{100, 1, 3}, {100, 1, 2}}) == Has{"its key has 2 bands"});
  CHECK(errors(with_key, {{100, 1}, {100, 2}}) == Has{"with 'link: true'"});
  CHECK(warnings(chain({"type: biquad, kind: notch, hz: 50, db: 3"})) == Has{"db has no effect"});

  Plan running = plan(chain({"type: matrix, gains: [[1]]"}));
  Diagnostics said;
  CHECK_THROWS_WITH(running.glide_to(changed(running, {"n0.gains=[[1], [1]]"}), said),
                    doctest::Contains("must keep its 1 row"));
}

TEST_CASE("the ways of a crossover can be merged into channels") {
  const Audio out = run_all(with_two_inputs, {{100, 1, 1, {1}, {150}}, {100, 1, 1, {2}, {900}}},
                            {.set = {"it.axis=channels"}})[0];
  CHECK((out.channels == 2 && out.samples == Series{1, 2} && out.frequencies.empty()));
}
