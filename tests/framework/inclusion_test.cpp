#include "graph/saving.hpp"
#include "support/test.hpp"

TEST_CASE("an included graph's sources and sinks are ports, and values reach inside") {
  const Folder here;
  write_file(here / "parts/amp.yaml", chain({"type: gain, db: 20", "type: late, frames: 7"}));
  write_file(here / "parts/pair.yaml", R"(
nodes:
  main: {type: source}
  side: {type: source}
  amp: {type: graph, file: amp.yaml}
  loud: {type: sink}
  same: {type: sink}
connections: [main -> amp -> loud, side -> same])");
  const std::string graph = fmt::format(R"(
nodes:
  a: {{type: source}}
  b: {{type: source}}
  one: {{type: graph, file: {0}}}
  two: {{type: graph, file: {0}, amp.n0.db: 40}}
  x: {{type: sink}}
  y: {{type: sink}}
connections: [a -> one -> two -> x, b -> one.side, one.same -> two.side, two.same -> y])",
                                        here / "parts/pair.yaml");
  const std::vector<Audio> inputs{{.samples = {1}}, {.samples = {5}}};
  CHECK(run_all(graph, inputs)[0].samples == Series{1000});
  CHECK(run_all(graph, inputs)[1].samples == Series{5});
  CHECK(run_all(graph, inputs, {.set = {"two.amp.n0.db=0"}})[0].samples == Series{10});
  CHECK(plan(graph).latency() == 14);
  CHECK(changed(plan(graph), {"one.amp.n0.db=3"}).setting("one.amp.n0.db")->argument.numbers ==
        Series{3});
  CHECK(run_all(graph_text(plan(graph).graph()), inputs)[0].samples == Series{1000});
  CHECK(errors(graph, {}, {.set = {"two.anp.n0.db=0"}}) ==
        Has{"unknown node 'anp'; did you mean 'amp'?"});
}

TEST_CASE("a shipped graph can be included by its name") {
  CHECK(through("type: graph, file: equalizer, eq.db: 20", {.samples = {1}}).samples == Series{10});
}

TEST_CASE("faults of inclusion have their place, and a graph cannot include itself or explode") {
  const Folder here;
  const auto including = [&](const std::string& name) {
    return "type: graph, file: " + here / name;
  };
  write_file(here / "a.yaml", chain({including("b.yaml")}));
  write_file(here / "b.yaml", chain({including("a.yaml")}));
  write_file(here / "bad.yaml", chain({"type: gain, db: [1, 2]"}));
  CHECK(errors(chain({including("a.yaml")})) ==
        Has{"b.yaml:3:27: error: the graph includes itself: "});
  CHECK(errors(chain({including("bad.yaml")})) ==
        Has{"bad.yaml:3:24: error: node 'n0.n0': db has 2 values"});
  CHECK(errors(chain({including("gone.yaml")})) ==
        Has{"test.yaml:3:27: error: there is no graph file"});

  write_file(here / "0.yaml", chain({}));
  for (int level = 1; level < 10; ++level) {
    write_file(here / fmt::format("{}.yaml", level),
               chain(std::vector(10, including(fmt::format("{}.yaml", level - 1)))));
  }
  CHECK(errors(chain({including("9.yaml")})) == Has{"over the limit of 10000 nodes"});
}

TEST_CASE("values for an included graph's source or sink get a warning") {
  const std::string said =
      warnings(chain({"type: graph, file: equalizer, in.file: a.wav, out.format: pcm16"}));
  CHECK(said == Has{"'file' has no effect, since 'in' is only a port of 'n0'"});
  CHECK(said == Has{"'format' has no effect"});
}

TEST_CASE("setting null does nothing where no value was given, but the name must exist") {
  CHECK(errors(shipped("gammatone"), {}, {.set = {"bank.high=null"}}).empty());
  CHECK(
      errors(chain({"type: graph, file: gammatone"}), {}, {.set = {"n0.bank.high=null"}}).empty());
  CHECK(errors(shipped("gammatone"), {}, {.set = {"bank.hihg=null"}}) ==
        Has{"did you mean 'high'?"});
}

TEST_CASE("a graph can be written in place of its file, and has parameters of its own") {
  const std::string graph = R"(
parameters: {db: 20, inner: 40}
nodes:
  in: {type: source}
  amp:
    type: graph
    file:
      parameters: {db: 0}
      nodes: {in: {type: source}, gain: {type: gain, db: $db}, out: {type: sink}}
      connections: [in -> gain -> out]
    db: $inner
  gain: {type: gain, db: $db}
  out: {type: sink}
connections: [in -> amp -> gain -> out])";
  CHECK(run(graph, {.samples = {1}}).samples == Series{1000});
  const How softer{.set = {"amp.gain.db=-20"}};
  CHECK(run(graph_text(plan(graph, {{48000}}, softer).graph()), {.samples = {1}}).samples[0] ==
        doctest::Approx(1));
  CHECK(errors(chain({"type: graph, file: {nodes: {a: {type: gian}}}"})) ==
        Has{"test.yaml:3:46: error: unknown node type 'gian'"});
}

TEST_CASE("a shipped graph behind a change of rate gives what it does alone") {
  const Audio input = noise(9000);
  for (const std::string rate : {"16000", "96000"}) {
    const std::string resample = "type: resample, rate: " + rate;
    for (const std::string name : {"hearing_loss", "noise_vocoder", "vocoder"}) {
      INFO(name, " at ", rate);
      const Audio alone = run(shipped(name), through(resample, input));
      CHECK(error_db(run(chain({resample, "type: graph, file: " + name}), input).samples,
                     alone.samples) < -100);
    }
  }
}

TEST_CASE("only an included file follows the rate of the outermost graph") {
  const Folder here;
  const std::string inner =
      "{nodes: {i: {type: source}, back: {type: resample, rate: input}, o: {type: sink}},"
      " connections: [i -> back -> o]}";
  write_file(here / "back.yaml", inner);
  const auto rate_behind = [](const std::string& file) {
    return plan(chain({"type: resample, rate: 8000", "type: graph, file: " + file}))
        .sink_signal(0)
        .format.rate;
  };
  CHECK(rate_behind(inner) == 8000);
  CHECK(rate_behind(here / "back.yaml") == 48000);
}

TEST_CASE("an included generator may be faster than every source") {
  const std::string hiss = "type: generator, wave: noise, rate: 192000, seconds: 0.1";
  const std::string inner = "{nodes: {i: {type: source}, hiss: {" + hiss +
                            "}, o: {type: sink}}, connections: [hiss -> o]}";
  CHECK(through("type: graph, file: " + inner, noise(99)).samples ==
        run_all("nodes: {hiss: {" + hiss + "}, o: {type: sink}}\nconnections: [hiss -> o]", {})[0]
            .samples);
}
