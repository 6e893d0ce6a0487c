#include <earflow/earflow.hpp>
#include <thread>

#include "support/test.hpp"

namespace {

/// In calls of uneven lengths.
Series stream_through(Processor& graph, const Audio& audio) {
  const std::vector<float> samples(audio.samples.begin(), audio.samples.end());
  Series all;
  std::size_t frames = 0;
  for (std::span<const float> rest = samples; !rest.empty();
       rest = rest.subspan(frames * audio.channels)) {
    frames = std::min(3 * frames + 1, rest.size() / audio.channels);
    std::vector<float> room(graph.output_size(frames));
    for (const float sample : graph.process(rest.first(frames * audio.channels), room))
      all.push_back(sample);
  }
  return all;
}

}  // namespace

TEST_CASE("an embedded graph gives what run does, after its latency, and again after a reset") {
  const Audio input = noise(40000, 2);
  const Series expected = slice(run(shipped("resynthesis"), input).samples, 0, 79000);
  for (const unsigned threads : {1, 2}) {
    Processor graph = Processor::from_file("resynthesis", {.threads = threads});
    graph.prepare({48000, 2});
    CHECK(graph.latency() == 192);
    const Series first = stream_through(graph, input);
    CHECK(error_db(slice(first, 384, 79000), expected) < -120);
    graph.reset();
    CHECK(stream_through(graph, input) == first);
  }
}

TEST_CASE("an embedded graph may change the rate, and have several ends") {
  Processor graph = Processor::from_string(R"(
nodes: {a: {type: source}, b: {type: source}, half: {type: restep, down: 2}, x: {type: sink}, y: {type: sink}}
connections: [a -> half -> x, b -> y])",
                                           {.plugin_paths = {build_path("tests/plugins")}});
  CHECK(graph.sinks() == std::vector<std::string>{"x", "y"});
  graph.prepare({48000});
  const std::vector<float> a(1000, 1), b(1000, 2);
  std::vector<float> x(1000), y(1000);
  const std::vector<std::span<const float>> inputs{a, b};
  std::vector<std::span<float>> outputs{x, y};
  graph.process(1000, inputs, outputs);
  CHECK(outputs[0].size() == 500);
  CHECK(x[graph.latency(0) - 1] == 0);
  CHECK(x[graph.latency(0)] == 1);
  CHECK(y == b);
}

TEST_CASE("two graphs in one process do not disturb each other") {
  const Audio input = noise(20000);
  std::vector<Series> outputs(2);
  const auto work = [&](std::size_t index) {
    Processor graph = Processor::from_string(chain({"type: gain"}));
    graph.prepare({48000});
    graph.set("n0.db", 20.0 * index);
    graph.reset();
    outputs[index] = stream_through(graph, input);
  };
  std::jthread other(work, 1);
  work(0);
  other.join();
  CHECK(outputs[0] == input.samples);
  CHECK(error_db(outputs[1], scaled(input.samples, 10)) < -140);
}

TEST_CASE("errors carry their position, and misuse is refused") {
  try {
    Processor::from_string(chain({"type: gain, db: x"}));
    FAIL("it was accepted");
  } catch (const GraphError& error) {
    CHECK(error.diagnostics()[0].line == 3);
    CHECK(error.diagnostics()[0].column == 24);
  }
  Processor graph = Processor::from_file("equalizer");
  std::vector<float> three(3), two(2);
  CHECK_THROWS_AS(graph.latency(), std::logic_error);
  graph.prepare({8000, 2});
  CHECK(graph.warnings().at(0).message == Has{"left out"});
  CHECK_THROWS_AS(graph.process(three, three), std::logic_error);
  CHECK_THROWS_AS(graph.process(two, {}), std::logic_error);
  CHECK_THROWS_AS(graph.set("eq.db", 99), GraphError);
}

TEST_CASE("impossible formats are refused") {
  Processor graph = Processor::from_string(chain({"type: gain"}));
  for (const Format& format : {Format{48000, 1, 8, {100, 200}}, Format{48000, 0},
                               Format{48000, 1, 0}, Format{48000, 1, 2, {200, 100}}})
    CHECK_THROWS_AS(graph.prepare(format), std::logic_error);
}

TEST_CASE("buffers may overlap unless the output would overtake the input") {
  const Audio input = noise(4000);
  std::vector<float> memory(input.samples.begin(), input.samples.end());
  memory.resize(8000);
  const std::span<float> all(memory);
  Processor graph = Processor::from_string(chain({"type: gain, db: 20"}));
  graph.prepare({48000});
  CHECK_THROWS_AS(graph.process(all.first(4000), all.subspan(1)), std::logic_error);
  graph.process(all.first(4000), all);
  CHECK(error_db({memory.begin(), memory.begin() + 4000}, scaled(input.samples, 10)) < -140);

  Processor bank = Processor::from_string(chain({"type: gammatone_bank, bands: 2"}));
  bank.prepare({48000});
  CHECK_THROWS_AS(bank.process(all.first(4000), all), std::logic_error);
}

TEST_CASE("the frames before an embedded graph's latency are silence, of levels too") {
  Processor graph = Processor::from_file("cochleagram");
  graph.prepare({16000});
  CHECK(slice(stream_through(graph, noise(4000, 1, 16000)), 0, 64 * graph.latency()) ==
        Series(64 * graph.latency(), -200));
}

TEST_CASE("run gives what the program does, and so do process and flush without the latency") {
  const Audio input = noise(5000, 2, 16000);
  const std::vector<float> samples(input.samples.begin(), input.samples.end());
  for (const std::string name : {"resynthesis", "pcen", "envelope"}) {
    const Series expected = run(shipped(name), input).samples;
    Processor processor = Processor::from_file(name, {.block_frames = default_block_frames});
    for (int round = 0; round < 2; ++round) {
      const std::vector<RunOutput> whole = processor.run(std::array{RunInput{{16000, 2}, samples}});
      CHECK(Series(whole[0].samples().begin(), whole[0].samples().end()) == expected);
    }

    processor.prepare({16000, 2});
    std::vector<float> room(processor.output_size(input.frames()));
    const std::span<float> first = processor.process(samples, room);
    const std::vector<RunOutput> rest = processor.flush();
    Series joined(first.begin(), first.end());
    joined.insert(joined.end(), rest[0].samples().begin(), rest[0].samples().end());
    const std::size_t width = rest[0].format.channels * rest[0].format.bands;
    joined.erase(joined.begin(), joined.begin() + std::ptrdiff_t(processor.latency() * width));
    CHECK(error_db(joined, expected) < -100);
    CHECK(processor.output_length(input.frames()) * width == expected.size());
    CHECK_THROWS_WITH(processor.process(samples, room), doctest::Contains("call reset"));
  }
}

TEST_CASE("a source may be slow levels, and a node's reports can be read") {
  Processor processor = Processor::from_string(chain({"type: nal_r, audiogram: 40"}));
  processor.prepare({100, 1, 2, {1000, 2000}, true});
  std::array<float, 2> levels{-60, -60};
  CHECK(processor.process(levels, levels)[0] == Near{-60 + 6 + 12.4 + 1, 1e-4});
  CHECK(processor.reports("n0").at("prescribed_db").numbers[2] == Near{19.4, 1e-9});
}
