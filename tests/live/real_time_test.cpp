// Counts what the real JACK callback allocates and locks.
#include <csignal>
#include <filesystem>

#include "support/audio_servers.hpp"
#include "support/test.hpp"
#include "system/installation.hpp"

namespace {

/// Plays each of `versions` in turn, by rewriting a watched file.
std::string probe(const Studio& studio, const std::vector<std::string>& versions,
                  const std::string& options) {
  write_file(studio / "g.yaml", versions[0]);
  Process live(studio, studio.command(fmt::format(
                           "LD_PRELOAD={} exec earflow live g.yaml --watch --plugin-path {} {}",
                           build_path("tests/audio_thread_probe.so"), build_path("tests/plugins"),
                           options)));
  live.wait_for("latency");
  for (std::size_t i = 1; i < versions.size(); ++i) {
    const std::size_t told = live.err().size();
    write_file(studio / "g.yaml", versions[i]);
    REQUIRE_MESSAGE(
        eventually([&] { return live.err().find("reloaded", told) != std::string::npos; }),
        live.err());
    studio("sleep 0.2");
  }
  studio("sleep 0.1");
  live.signal(SIGINT);
  return live.wait().err;
}

}  // namespace

// A sanitizer brings an allocator of its own, which the probe cannot stand in front of.
TEST_CASE("no shipped graph allocates or locks on the audio thread, through changes and reloads" *
          doctest::skip(slowed_down())) {
  Studio studio;
  studio.start_jack();
  write_audio(studio / "in.wav", sine(440, 44100 * 30, 44100, 0.01));
  for (const std::string& path : files_in(installed_graph_folder(), ".yaml")) {
    INFO(path);
    const std::string text = read_file(path);
    const Plan planned = plan(text, {{48000, 2}, {48000, 2}});
    if (planned.passes() > 1 || is_score(std::filesystem::path(path).stem())) continue;
    const Graph& graph = planned.graph();
    const auto with_gain = [&](int db) {
      const std::size_t nodes = text.find("\nnodes:\n") + 8;
      return text.substr(0, nodes) + fmt::format("  extra: {{type: gain, db: {}}}\n", db) +
             text.substr(nodes) +
             fmt::format("  - {} -> extra\n", graph.nodes[graph.sources[0]].name);
    };
    const std::string last_sink = graph.nodes[graph.sinks.back()].name;
    CHECK(probe(studio, {text, with_gain(0), with_gain(6)},
                (graph.sinks.size() > 1 ? "-o " : "-i in.wav -o ") + last_sink + "=out.npy") ==
          Has{"probe: 0 allocations, 0 locks"});
  }
  CHECK(probe(studio, {chain({"type: gammatone_eq"}), chain({"type: gammatone_eq, db: 3"})}, "") ==
        Has{"probe: 0 allocations, 0 locks"});
}

TEST_CASE("with several threads the graph leaves the callback, which only trades samples" *
          doctest::skip(slowed_down())) {
  Studio studio;
  studio.start_jack();
  const Audio input = sine(440, 48000 * 30, 48000, 0.5);
  write_audio(studio / "in.wav", input);
  const std::string greedy = "type: faulty, how: slow";  // It allocates and locks in each block.
  CHECK(probe(studio, {chain({greedy}), chain({greedy, "type: gain"})},
              "--threads 2 -i in.wav -o out.wav") == Has{"probe: 0 allocations, 0 locks"});
  CHECK(error_db(slice(read_audio(studio / "out.wav").samples, 0, 1000),
                 slice(input.samples, 0, 1000)) < -120);
}

TEST_CASE("the nodes of everyday work neither allocate nor lock while their values move" *
          doctest::skip(slowed_down())) {
  Studio studio;
  studio.start_jack();
  write_audio(studio / "in.wav", sine(440, 48000 * 30, 48000, 0.9));
  const auto version = [](int k) {
    return chain({fmt::format("type: matrix, gains: [[1], [0.{}]]", k),
                  fmt::format("type: biquad, hz: {}00, db: 6", k),
                  "type: delay, ms: 0.1, fractional: true",
                  fmt::format("type: compressor, link: true, ratio: {}", k),
                  fmt::format("type: limiter, ceiling_db: -{}0", k), "type: deltas"});
  };
  CHECK(probe(studio, {version(3), version(5)}, "-i in.wav -o out.wav") ==
        Has{"probe: 0 allocations, 0 locks"});
}

TEST_CASE("the probe does see allocations and locks" * doctest::skip(slowed_down())) {
  Studio studio;
  studio.start_jack();
  const std::string told = probe(studio, {chain({"type: faulty, how: slow"})}, "");
  CHECK(told == Has{"probe: "});
  CHECK(told.find(" 0 allocations") == std::string::npos);
  CHECK(told.find(" 0 locks") == std::string::npos);
}

TEST_CASE("a change of 40 dB on a sine leaves nothing above -60 dB beyond 4 kHz") {
  Studio studio;
  studio.start_jack();
  write_audio(studio / "in.wav", sine(1000, 48000 * 30, 48000, 0.9));
  write_file(studio / "g.yaml", chain({"type: gain, db: -40"}));
  Process live(studio, studio.command("exec earflow live g.yaml -i in.wav -o out.wav --watch"));
  live.wait_for("latency");
  write_file(studio / "g.yaml", chain({"type: gain, db: 0"}));
  live.wait_for("applied");
  live.signal(SIGINT);
  live.wait();

  const Series out = read_audio(studio / "out.wav").samples;
  CHECK(peak_of(slice(out, 0, 480)) == Near{0.009, 1e-5});
  CHECK(peak_of(slice(out, out.size() - 480, 480)) == Near{0.9, 1e-5});
  CHECK(db(peak_above(4000, out, 48000) / 0.9) < -60);
}
