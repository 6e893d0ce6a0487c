// A Processor on an audio thread.
#include <array>
#include <earflow/earflow.hpp>

#include "support/test.hpp"

namespace {

/// In place, and in one call.
Audio through_planar(Processor& graph, Audio audio) {
  const std::size_t frames = audio.frames();
  std::vector<std::vector<float>> buffers;
  std::vector<float*> channels;
  for (std::size_t c = 0; c < audio.channels; ++c) {
    const Series samples = audio.channel(c);
    channels.push_back(buffers.emplace_back(samples.begin(), samples.end()).data());
  }
  CHECK(graph.process_planar(frames, channels, channels) == frames);
  for (std::size_t c = 0; c < audio.channels; ++c) {
    for (std::size_t f = 0; f < frames; ++f) audio.at(f, c) = buffers[c][f];
  }
  return audio;
}

}  // namespace

TEST_CASE("planar buffers give what run does, also in place") {
  const Audio input = noise(5000, 2);
  Processor graph = Processor::from_file("resynthesis");
  graph.prepare({48000, 2});
  CHECK(error_db(slice(through_planar(graph, input).samples, 384, 9000),
                 slice(run(shipped("resynthesis"), input).samples, 0, 9000)) < -120);
  CHECK(graph.flush()[0].frames == 192);
}

TEST_CASE("planar buffers serve several ends, with bands, other rates and summaries") {
  Processor graph = Processor::from_string(R"(
nodes: {a: {type: source}, b: {type: source}, half: {type: restep, down: 2}, sum: {type: summary, statistic: sum}, x: {type: sink}, y: {type: sink}, z: {type: sink}}
connections: [a -> half -> x, b -> y, b -> sum -> z])",
                                           {.plugin_paths = {build_path("tests/plugins")}});
  graph.prepare(std::vector<Format>{{.rate = 48000}, {.rate = 48000, .channels = 1, .bands = 2}});
  std::vector<float> a(1000, 1), b(2000, 2), x(graph.output_size(1000, 0)), y(2000), z(2);
  b[1999] = 3;
  std::array<std::size_t, 3> written{};
  CHECK(graph.process_planar(1000, std::array{a.data(), b.data()},
                             std::array{x.data(), y.data(), z.data()}, written) == 500);
  CHECK(written == std::array<std::size_t, 3>{500, 1000, 1});
  CHECK(x[499] == 1);
  CHECK(y == b);
  CHECK(z == std::vector<float>{2000, 2001});
  CHECK_THROWS_WITH(
      graph.process_planar(1000, std::array{a.data()}, std::array{x.data(), y.data(), z.data()}),
      doctest::Contains("one buffer for each channel"));
  CHECK_THROWS_WITH(graph.process_planar(1000, std::array{y.data(), b.data()},
                                         std::array{x.data(), y.data(), z.data()}),
                    doctest::Contains("would overwrite"));
}

TEST_CASE("a control moves one entry of a list, and a refused value holds up no other") {
  Processor graph =
      Processor::from_string("parameters: {g: [[1, 0], [0, 1]]}\n" +
                             chain({"type: matrix, gains: $g", "type: compressor, ratio: 1"}));
  CHECK_THROWS_WITH(graph.set_control(0, 1), doctest::Contains("call prepare_real_time first"));
  CHECK_THROWS_WITH(graph.prepare_real_time({48000, 2}, {.controls = {{"g", 4}}}),
                    doctest::Contains("no entry 4"));
  CHECK_THROWS_WITH(graph.prepare_real_time({48000, 2}, {.controls = {{"n1.ration"}}}),
                    doctest::Contains("did you mean 'n1.ratio'"));
  CHECK_THROWS_WITH(graph.prepare_real_time({48000, 2}, {.controls = {{"in.rate"}}}),
                    doctest::Contains("is not live"));
  graph.prepare_real_time({48000, 2}, {.controls = {{"g", 3}, {"n1.ratio"}}});
  graph.set_control(1, -5);
  graph.set_control(0, 0.5);
  graph.wait_for_helper();
  Audio got = through_planar(graph, {48000, 2, 1, Series(4000, 1)});
  CHECK(got.at(0, 1) == Near{1, 1e-4});
  CHECK(got.at(1999, 1) == Near{0.5, 1e-6});
  CHECK(got.at(1999, 0) == Near{1, 1e-6});
  CHECK(graph.parameters().at("g") == "[[1, 0], [0, 0.5]]");
  CHECK(graph.warnings().at(0).message == Has{"'n1.ratio' stays as it was"});

  // The later of `set` and `set_control` wins, even with the value that the control had.
  graph.set_yaml("g", "[[1, 0], [0, 2]]");
  graph.set_control(0, 0.5);
  graph.wait_for_helper();
  CHECK(graph.parameters().at("g") == "[[1, 0], [0, 0.5]]");
  CHECK(graph.warnings().size() == 1);
}

TEST_CASE(
    "a reset from the audio thread forgets all input and keeps the values, whatever the nodes") {
  const Audio input = noise(3000, 2);
  for (const auto& [name, control] : {std::pair{"resynthesis", "db"}, {"hrtf", "azimuth"}}) {
    Processor graph = Processor::from_file(name);
    graph.prepare_real_time({48000, 2}, {.controls = {{control}}});
    graph.set_control(0, -20);
    const Series expected =
        slice(run(shipped(name), input, {.set = {std::string(control) + "=-20"}}).samples, 0, 5000);
    for (int round = 0; round < 3; ++round) {
      through_planar(graph, input);
      graph.wait_for_helper();
      REQUIRE(graph.try_reset());
      CHECK(error_db(slice(through_planar(graph, input).samples, 2 * graph.latency(), 5000),
                     expected) < -120);
    }
  }
}

TEST_CASE("a NaN from the host is silence and is counted, unless it is to be thrown") {
  Audio input = noise(2000, 2);
  input.at(5, 0) = input.at(700, 1) = 0;
  Processor graph = Processor::from_file("equalizer", {.set = {"db=3"}});
  graph.prepare_real_time({48000, 2});
  const Series expected = through_planar(graph, input).samples;
  input.at(5, 0) = NAN;
  input.at(700, 1) = -HUGE_VAL;
  graph.reset();
  CHECK(through_planar(graph, input).samples == expected);
  CHECK(graph.muted() == 2);
  graph.prepare_real_time({48000, 2}, {.mute_not_finite = false});
  CHECK_THROWS_AS(through_planar(graph, input), NodeError);

  Processor root = Processor::from_string(chain({"type: formula, expr: sqrt(x)"}));
  root.prepare_real_time({48000});
  CHECK(through_planar(root, {.samples = {4, -1, 9}}).samples == Series{2, 0, 3});
  CHECK(root.muted() == 1);
}

TEST_CASE("the parts of a formula that are worked out once follow a change of its parameters") {
  Processor graph =
      Processor::from_string(chain({"type: formula, expr: x * (a + 1) * (a + 2), a: 0"}));
  graph.prepare_real_time({48000});
  const Audio ones{.samples = Series(48000, 1)};
  CHECK(through_planar(graph, ones).samples.back() == 2);
  graph.set("n0.a", 3);
  const Series gliding = through_planar(graph, ones).samples;
  CHECK((std::ranges::is_sorted(gliding) && gliding.front() < 3));
  CHECK(through_planar(graph, ones).samples == Series(48000, 20));
}

TEST_CASE("controls, resets and muting neither allocate nor lock" * doctest::skip(slowed_down())) {
  const Folder here;
  write_file(here / "rates.yaml",
             chain({"type: resample, rate: 16000", "type: convolver, file: [1, 0.5]", "type: gain",
                    "type: resample, rate: input"}));
  for (const std::string graph :
       {"equalizer db", "hrtf azimuth", "hearing_aid ratio", "rates.yaml n2.db"}) {
    INFO(graph);
    CHECK(shell(here, fmt::format("LD_PRELOAD={} {} {}", build_path("tests/audio_thread_probe.so"),
                                  build_path("tests/audio_thread_work"), graph))
              .err == "probe: 0 allocations, 0 locks\n");
  }
}
