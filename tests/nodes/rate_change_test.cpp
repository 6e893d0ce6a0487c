#include "support/test.hpp"

TEST_CASE("frame_energy is the level of each whole window, for any block and behind latency") {
  struct Case {
    double rate, window_ms, hop_ms;
  };
  for (const Case& c :
       {Case{48000, 25, 10}, Case{22050, 25, 10}, Case{16000, 3, 7.3}, Case{8000, 200, 0.125}}) {
    Audio input = noise(3 * 9000, 2, c.rate);
    input.bands = 3;
    const std::size_t window = std::lround(c.window_ms * c.rate / 1000);
    const Series band = input.band(2, 1);
    Series expected;
    for (std::size_t k = 0, start = 0;
         (start = std::lround(k * c.hop_ms * c.rate / 1000)) + window <= band.size(); ++k) {
      expected.push_back(rms(slice(band, start, window)));
    }
    const std::string node =
        fmt::format("type: frame_energy, window_ms: {}, hop_ms: {}", c.window_ms, c.hop_ms);
    for (const unsigned block : {1, 63, 4096}) {
      INFO(node, ", blocks of ", block);
      const Audio out =
          run(chain({"type: late, frames: 77", node + ", scale: rms"}), input, {2, block});
      CHECK(out.rate == 1000 / c.hop_ms);
      CHECK(error_db(out.band(2, 1), expected) < -115);
    }
    CHECK(through(node, input).band(2, 1)[3] == Near{db(expected[3]), 1e-4});
  }
}

TEST_CASE("frame_energy gives nothing for less than a window, and a floor for silence") {
  CHECK(through("type: frame_energy", noise(1199)).frames() == 0);
  CHECK(through("type: frame_energy", {.samples = Series(1200)}).samples == Series{-200});
}

TEST_CASE("resample keeps a tone's level, timing and length, for any block") {
  for (const auto& [from, to] : {std::pair{44100, 48000},
                                 {48000, 16000},
                                 {8000, 96000},
                                 {44100, 44101},
                                 {48000, 1000},
                                 {16000, 16000}}) {
    const Series expected = sine(310, to, to).samples;
    for (const unsigned block : {1, 63, 4096}) {
      const std::string which = fmt::format("{} to {}, blocks of {}", from, to, block);
      INFO(which);
      const Audio out =
          run(chain({"type: late, frames: 13", fmt::format("type: resample, rate: {}", to)}),
              sine(310, from, from), {.block = block});
      REQUIRE(out.frames() == to);
      CHECK(error_db(slice(out.samples, to / 4, to / 2), slice(expected, to / 4, to / 2)) < -100);
    }
  }
}

TEST_CASE("resample removes what the new rate cannot hold") {
  CHECK(db(peak_of(slice(through("type: resample, rate: 16000", sine(8100, 48000)).samples, 4000,
                         8000))) < -120);
}

TEST_CASE("a detour through another rate joins the direct path in time, to the very end") {
  const std::string graph = R"(
nodes:
  in:   {type: source}
  down: {type: resample, rate: 22050}
  up:   {type: resample, rate: 48000}
  mix:  {type: sum}
  out:  {type: sink}
connections: [in -> down -> up -> mix -> out, in -> mix])";
  Audio input = sine(1000, 20001);
  for (std::size_t k = 0; k < input.frames(); ++k)
    input.samples[k] *= std::pow(std::sin(pi * k / 20000), 2);
  const Audio first = run(graph, input);
  CHECK(error_db(first.samples, scaled(input.samples, 2)) < -100);
  for (const unsigned block : {1, 63, 4096})
    CHECK(error_db(run(graph, input, {2, block}).samples, first.samples) < -100);
}

TEST_CASE("even the little that polyphase leaves of a few high bands is the same for any block") {
  const std::string graph = chain(
      {"type: filter_bank, bands: 3, low: 300", "type: resample, rate: 100, method: polyphase"});
  const Audio input = noise(4000, 1, 16000);
  CHECK(error_db(run(graph, input, {.block = 63}).samples,
                 run(graph, input, {.block = 4096}).samples) < -130);
}

TEST_CASE("resample is as exact at rates that are not whole") {
  for (const double to : {16000.5, 15999.123457, 50000.000001}) {
    const std::string node = fmt::format("type: resample, rate: {}", to);
    const Series out = through(node, sine(3000, 24000)).samples;
    CHECK(error_db(slice(out, 2000, 4000), slice(sine(3000, 6000, to).samples, 2000, 4000)) < -100);
    if (to < 48000)
      CHECK(db(peak_of(slice(through(node, sine(8100, 24000)).samples, 2000, 4000))) < -120);
  }
}

TEST_CASE("linear draws straight lines and hold keeps each frame, up to the very end") {
  const Audio slow{100, 1, 1, {0, 4, 2}};
  for (const unsigned block : {1, 128}) {
    CHECK(through("type: resample, rate: 200, method: linear", slow, {.block = block}).samples ==
          Series{0, 2, 4, 3, 2, 2});
    CHECK(through("type: resample, rate: 200, method: hold", slow, {.block = block}).samples ==
          Series{0, 0, 4, 4, 2, 2});
  }
}

TEST_CASE("a signal that goes to other rates and back to the input's has its length again") {
  for (const std::string method : {"soxr", "polyphase", "linear"}) {
    for (const std::size_t frames : {1, 1000, 1001, 1003, 1300}) {
      const std::string resample = "type: resample, method: " + method;
      const std::string graph = chain({resample + ", rate: 16000", "type: gain",
                                       resample + ", rate: 900", resample + ", rate: input"});
      CHECK(run(graph, noise(frames, 1, 44100)).frames() == frames);
    }
  }
}
