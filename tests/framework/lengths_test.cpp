// Where signals begin and end.
#include "support/test.hpp"
#include "support/with_input.hpp"

TEST_CASE("a graph cut in two before or after a change of rate gives the same") {
  const std::string tremolo = "type: tremolo, hz: 7";
  const auto through_all = [](const std::vector<std::string>& nodes, const Audio& input,
                              bool tail) {
    return run("plugins: [" + build_path("tests/tremolo.so") + "]\n" + chain(nodes), input,
               {.tail = tail});
  };
  for (const std::vector<std::string>& nodes :
       {std::vector<std::string>{"type: resample, rate: 16000", "type: carfac"},
        {"type: resample, rate: 16000", tremolo},
        {"type: resample, rate: 16000", "type: counter"},
        {"type: resample, rate: 16000", "type: resample, rate: 44100"},
        {"type: resample, rate: 8000, method: polyphase",
         "type: gammatone_bank, bands: 4, align: peaks"},
        {"type: gammatone_bank, bands: 4, align: peaks", "type: resample, rate: 16000"},
        {"type: frame_energy", "type: resample, rate: 1000"}}) {
    for (const bool tail : {false, true}) {
      INFO(nodes[0], ", then ", nodes[1], ", tail ", tail);
      const Audio input = noise(9001);
      const Audio apart = through_all({nodes[1]}, through_all({nodes[0]}, input, tail), tail);
      CHECK(error_db(through_all(nodes, input, tail).samples, apart.samples) < -100);
    }
  }
}

TEST_CASE("a node that asks for the time is in phase behind latency") {
  const std::string plugins = "plugins: [" + build_path("tests/tremolo.so") + "]\n";
  const Audio input = noise(5000);
  CHECK(run(plugins + chain({"type: late, frames: 777", "type: tremolo"}), input).samples ==
        run(plugins + chain({"type: tremolo"}), input).samples);
}

TEST_CASE("levels of longer windows end in silence where they join those of shorter ones") {
  const Audio out = run(R"(
nodes:
  in:    {type: source}
  short: {type: frame_energy, window_ms: 10}
  long:  {type: frame_energy, window_ms: 100}
  both:  {type: merge}
  out:   {type: sink}
connections: [in -> short -> both -> out, in -> long -> both])",
                        {.samples = Series(48000, 1)});
  Series expected(100, 0);
  CHECK(out.channel(0) == expected);
  std::fill(expected.begin() + 91, expected.end(), -200);
  CHECK(out.channel(1) == expected);
}

TEST_CASE("a node's length holds for any block, also where it joins a longer signal") {
  const Audio input = noise(48000);
  for (const auto& [keys, frames] : {std::pair{"most: 4800", 4800}, {"less: 30000", 18000}}) {
    const std::string graph = fmt::format(R"(
nodes: {{in: {{type: source}}, cut: {{type: shorten, {}}}, both: {{type: merge}}, a: {{type: sink}}, b: {{type: sink}}}}
connections: [in -> cut -> a, cut -> both -> b, in -> both])",
                                          keys);
    Series padded = slice(input.samples, 0, frames);
    padded.resize(48000);
    for (const unsigned block : {1, 128, 48000, 65536}) {
      const std::vector<Audio> out = run_all(graph, {input}, {2, block});
      CHECK(out[0].samples == slice(input.samples, 0, frames));
      CHECK(out[1].channel(0) == padded);
    }
  }
}

TEST_CASE("each output of a node has its own length") {
  const std::vector<Audio> out = run_all(R"(
nodes: {in: {type: source}, two: {type: two_speeds}, slow: {type: sink}, fast: {type: sink}}
connections: [in -> two -> slow, two.fast -> fast])",
                                         {noise(1005)});
  CHECK(out[0].frames() == 100);
  CHECK(out[1].samples == noise(1005).samples);
}

TEST_CASE("a slow signal that was rounded up to whole frames does not lengthen what it joins") {
  const std::string graph = R"(
nodes: {a: {type: source}, b: {type: source}, up: {type: resample, rate: input, method: hold}, mix: {type: sum}, out: {type: sink}}
connections: [a -> mix -> out, b -> up -> mix])";
  CHECK(run_all(graph, {noise(1000), noise(3, 1, 100)})[0].frames() == 1000);
  CHECK(run_all(graph, {noise(1000), noise(4, 1, 100)})[0].frames() == 1920);
}

TEST_CASE("an output of no frames gets a warning with the cause, and no peak") {
  const WithInput here;
  const Outcome outcome =
      here("earflow run cochleagram -i in.wav -o x.npy --set energy.window_ms=5000");
  CHECK(outcome.status == 0);
  CHECK(outcome.err == Has{"warning: 'x.npy' has no frames: the input is too short"});
  CHECK(outcome.err.find("peak") == std::string::npos);
}

TEST_CASE("a run that has all its frames early does not call its input truncated") {
  const WithInput here;
  write_file(here / "g.yaml", chain({"type: shorten, most: 10"}));
  CHECK(
      here("earflow run g.yaml -q -i in.wav -o x.wav --plugin-path " + build_path("tests/plugins"))
          .err == "");
}

TEST_CASE("a generator without a length gives a sink as much as the longest input lasts") {
  const std::string graph = R"(
nodes:
  in: {type: source}
  hiss: {type: generator, wave: noise, seconds: input}
  slow: {type: frame_energy}
  peak: {type: summary, statistic: peak}
  scaled: {type: formula, expr: 0 * x + y}
  alone: {type: sink}
  levels: {type: sink}
  later: {type: sink}
connections: [hiss -> alone, hiss -> slow -> levels, hiss -> scaled -> later, in -> peak -> scaled.y])";
  for (const unsigned threads : {1, 2}) {
    const std::vector<Audio> made =
        run_all(graph, {{.samples = Series(48001, 0.5)}}, {.threads = threads});
    CHECK(made[0].samples.size() == 48001);
    CHECK(made[1].samples.size() == 100);
    CHECK(made[2].samples == Series(48001, 0.5));
  }
}
