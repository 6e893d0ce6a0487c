#include <atomic>
#include <thread>

#include "runner/runner.hpp"
#include "support/test.hpp"

namespace {

const std::string diamond = R"(
nodes:
  in:   {type: source}
  slow: {type: late, frames: 777}
  mix:  {type: sum}
  out:  {type: sink}
connections: [in -> slow -> mix -> out, in -> mix]
)";

const std::string two_sources = R"(
nodes:
  a:     {type: source}
  b:     {type: source}
  mix:   {type: sum}
  both:  {type: sink}
  alone: {type: sink}
connections:
  - a -> mix -> both
  - b -> mix
  - a -> alone
)";

Series every(std::size_t step, const Series& x) {
  Series kept;
  for (std::size_t i = 0; i < x.size(); i += step) kept.push_back(x[i]);
  return kept;
}

}  // namespace

TEST_CASE("latency on one side of a diamond comes out aligned") {
  const Audio input = noise(5000, 2);
  CHECK(plan(diamond).latency() == 777);
  for (const unsigned block : {1, 63, 4096}) {
    CHECK(run(diamond, input, {.block = block}).samples == scaled(input.samples, 2));
  }
}

TEST_CASE("an input shorter than the latency keeps its length") {
  for (const std::size_t frames : {0, 1, 10}) {
    const Audio input = noise(frames);
    CHECK(run(diamond, input, {.threads = 2}).samples == scaled(input.samples, 2));
  }
}

TEST_CASE("output is the same for any number of threads and any block size") {
  const Audio input = noise(40000, 3);
  const Audio first = run(shipped("subband_gain"), input);
  for (const unsigned threads : {2, 8}) {
    CHECK(run(shipped("subband_gain"), input, {.threads = threads}).samples == first.samples);
  }
  for (const unsigned block : {1, 63, 256, 4096}) {
    CHECK(error_db(run(shipped("subband_gain"), input, {.block = block}).samples, first.samples) <
          -100);
  }
}

TEST_CASE("a shorter source is padded with silence where it joins a longer one") {
  const Audio a = noise(300);
  Audio b = noise(50000, 1, 48000, 2);
  const std::vector<Audio> out = run_all(two_sources, {a, b}, {.threads = 2});
  for (std::size_t i = 0; i < a.frames(); ++i) b.samples[i] += a.samples[i];
  CHECK(out[0].samples == b.samples);
  CHECK(out[1].samples == a.samples);
}

TEST_CASE("different rates at a join are an error that suggests resample") {
  const std::string message = errors(two_sources, {{48000}, {44100}});
  CHECK(message == Has{"test.yaml:10:10: error: 'mix' joins different rates"});
  CHECK(message == Has{"{type: resample, rate: 48000}"});
}

TEST_CASE("sources of different rates run side by side") {
  const std::string graph = R"(
nodes: {a: {type: source}, b: {type: source}, x: {type: sink}, y: {type: sink}}
connections: [a -> x, b -> y])";
  const std::vector<Audio> in{noise(30001, 1, 44100), noise(20000, 2, 48000)};
  for (const unsigned block : {1, 256}) {
    const std::vector<Audio> out = run_all(graph, in, {.threads = 2, .block = block});
    CHECK(out[0].samples == in[0].samples);
    CHECK(out[1].samples == in[1].samples);
  }
}

TEST_CASE("a change of rate keeps its alignment behind latency and through a join") {
  const std::string graph = R"(
nodes:
  in:    {type: source}
  slow:  {type: late, frames: 100}
  third: {type: restep, down: 3, burst: 50}
  twice: {type: restep, up: 2}
  sixth: {type: restep, down: 6, burst: 7}
  mix:   {type: sum}
  out:   {type: sink}
connections:
  - in -> slow -> third -> mix -> out
  - in -> twice -> sixth -> mix
)";
  const Audio input = noise(39000);
  for (const unsigned block : {1, 63, 256, 4096}) {
    const Audio out = run(graph, input, {.threads = 2, .block = block});
    CHECK(out.rate == 16000);
    CHECK(out.samples == scaled(every(3, input.samples), 2));
  }
}

TEST_CASE("a node that lags more than it said is stopped") {
  CHECK_THROWS_WITH(through("type: restep, down: 2, burst: 500, claimed_lag: 0", noise(5000)),
                    doctest::Contains("fewer frames than its rate and its lag promise"));
}

TEST_CASE("the tail adds the ring-out") {
  const Audio input = noise(100);
  const Audio out =
      run(chain({"type: delay, ms: 10", "type: late, frames: 5"}), input, {.tail = true});
  REQUIRE(out.frames() == 580);
  CHECK(slice(out.samples, 480, 100) == input.samples);
}

TEST_CASE("ports are chosen by name, and the first is the default") {
  const std::string graph = R"(
nodes:
  a: {type: source}
  b: {type: source}
  fly: {type: butterfly}
  plus: {type: sink}
  minus: {type: sink}
connections: [b -> fly.b -> plus, a -> fly.minus -> minus])";
  const std::vector<Audio> out = run_all(graph, {{.samples = {5}}, {.samples = {3}}});
  CHECK(out[0].samples == Series{8});
  CHECK(out[1].samples == Series{2});
}

TEST_CASE("a node's failure ends the run with its name and its library") {
  for (const unsigned threads : {1, 2}) {
    const auto attempt = [&] { through("type: faulty, how: process", noise(90000, 2), {threads}); };
    CHECK_THROWS_WITH(attempt(), doctest::Contains("node 'n0' (faulty, from "));
    CHECK_THROWS_WITH(attempt(),
                      doctest::Contains("test_nodes.so) failed at 0.019 s: broken in process"));
  }
  CHECK(errors(chain({"type: faulty, how: prepare"})) == Has{"test_nodes.so): broken in prepare"});
}

TEST_CASE("a NaN out of a node is reported with its place") {
  CHECK_THROWS_WITH(through("type: faulty, how: nan", noise(2000)),
                    doctest::Contains("from 'n0', at frame 1000 (0.021 s), channel 0"));
}

TEST_CASE("a NaN is blamed on the node that made it, however many follow") {
  const std::string graph =
      chain({"type: gain", "type: faulty, how: nan", "type: gammatone_bank", "type: sum"});
  for (const unsigned block : {1, 128, 4096}) {
    CHECK_THROWS_WITH(run(graph, noise(2000), {2, block}),
                      doctest::Contains("from 'n1', at frame 1000 "));
  }
  CHECK_THROWS_WITH(run(chain({"type: gain, db: 300", "type: gain, db: 300", "type: gain, db: 300",
                               "type: carfac, hair_cell: half_wave"}),
                        impulse(99, 48000, 7)),
                    doctest::Contains("from 'n2', at frame 7 "));
}

TEST_CASE("denormals are flushed on every thread, and the caller's setting is kept") {
  for (const unsigned threads : {1, 4}) {
    const Audio out = through("type: faulty, how: denormal", noise(100000, 4), {threads});
    CHECK(peak_of(slice(out.samples, 4000, 396000)) == 0);
    volatile float tiny = 2e-38F;
    CHECK(tiny * 0.25F > 0);
  }
}

TEST_CASE("a reset engine repeats itself") {
  Runner runner(plan(R"(
nodes:
  in: {type: generator, wave: noise, seconds: 0.1}
  bank: {type: gammatone_bank, bands: 3}
  slow: {type: late, frames: 9}
  mix: {type: sum}
  out: {type: sink}
connections: [in -> bank -> mix -> out, in -> slow -> mix])"),
                {.threads = 2});
  std::vector<float> all;
  const Job job{{}, {[&](std::span<const float> x) { all.insert(all.end(), x.begin(), x.end()); }}};
  runner.run(job);
  const std::vector<float> first = std::exchange(all, {});
  runner.reset();
  runner.run(job);
  CHECK(first.size() == 4800);
  CHECK(all == first);
}

TEST_CASE("channels and branches become tasks of their own, and chains stay together") {
  CHECK(make_schedule(plan(shipped("subband_gain"), {{48000, 3}}), 2).tasks.size() == 3);
  CHECK(make_schedule(plan(diamond), 2).tasks.size() == 3);
  CHECK(make_schedule(plan(diamond), 1).tasks.size() == 1);
}

TEST_CASE("a lone task gets workers once its output is slow, and loses no frame over it") {
  const std::string graph = chain({"type: gain"});
  REQUIRE(make_schedule(plan(graph), 2).tasks.size() == 1);
  Runner runner(plan(graph), {.threads = 2});
  std::atomic<int> reads = 0;
  std::vector<float> sent;
  const ReadFrames source = [&](std::span<float> x) {
    if (++reads > 9) return std::size_t{0};
    for (float& sample : x) sample = sent.emplace_back(static_cast<float>(sent.size()));
    return x.size();
  };
  int writes = 0;
  bool read_meanwhile = false;
  std::vector<float> received;
  const WriteFrames sink = [&](std::span<const float> x) {
    if (++writes == 1) std::this_thread::sleep_for(std::chrono::milliseconds(200));
    // Only another thread can read on while this one waits.
    if (writes == 2) read_meanwhile = eventually([&] { return reads > 2; });
    received.insert(received.end(), x.begin(), x.end());
  };
  runner.run({{source}, {sink}});
  CHECK(read_meanwhile);
  CHECK(received == sent);
}

TEST_CASE("a long chain needs only two buffers") {
  const std::string graph = chain(std::vector<std::string>(100, "type: gain"));
  CHECK(make_schedule(plan(graph), 1).local_floats == 2 * default_block_frames);
}
