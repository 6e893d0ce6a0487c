// The engine, the pool and the server on many threads at once.
#include <thread>

#include "graph/loader.hpp"
#include "graph/source_text.hpp"
#include "read/node_audio.hpp"
#include "runner/runner_pool.hpp"
#include "server/page_api.hpp"
#include "server/rendering_api.hpp"
#include "support/test.hpp"

namespace {

const std::string branching = R"(
parameters: {db: 0, bands: 32}
nodes:
  in: {type: source}
  bank: {type: gammatone_bank, bands: $bands}
  amp: {type: gain, db: $db}
  mix: {type: sum}
  slow: {type: frame_energy}
  late: {type: delay, ms: 3}
  out: {type: sink}
  levels: {type: sink}
connections: [in -> bank -> amp -> mix -> out, bank -> slow -> levels, in -> late -> mix])";

Graph graph_of(const std::string& yaml) {
  Diagnostics ignored;
  return load_graph(decode_source("test.yaml", yaml, ""), {}, ignored);
}

Series first_sink(Runner& runner, const std::function<void(std::uint64_t)>& progress = {}) {
  Series all;
  const std::size_t channels = runner.plan().source_format(0).channels;
  const ReadFrames ramp = [channels, left = 40000 * channels](std::span<float> room) mutable {
    const std::size_t count = std::min(room.size(), left);
    for (float& sample : room.first(count)) sample = float(--left % 97) / 100;
    return count / channels;
  };
  const WriteFrames keep = [&](std::span<const float> samples) {
    all.insert(all.end(), samples.begin(), samples.end());
  };
  runner.run({{ramp}, {keep, {}}, false, progress});
  return all;
}

}  // namespace

TEST_CASE("channels, slices and parcels on several threads give what one thread does") {
  for (const std::uint32_t channels : {1, 3}) {
    const Plan planned = plan(branching, {{16000, channels}});
    Runner alone(planned, {});
    const Series expected = first_sink(alone);
    for (const unsigned threads : {2, 5}) {
      Runner runner(planned, {threads});
      for (int round = 0; round < 2; ++round) CHECK(first_sink(runner) == expected);
    }
  }
}

TEST_CASE("a parameter changes while several threads run the engine") {
  Runner runner(plan(branching, {{16000, 2}}), {4});
  const std::array graphs{changed(runner.plan(), {"db=-6"}), changed(runner.plan(), {"db=0"})};
  std::jthread control;
  const auto start_control = [&](std::uint64_t) {
    if (control.joinable()) return;
    control = std::jthread([&] {
      Diagnostics ignored;
      for (std::size_t round = 0; round < 200; ++round)
        runner.engine().glide_to(graphs[round % 2], ignored);
    });
  };
  CHECK(first_sink(runner, start_control).size() == 80000);
  control.join();
}

TEST_CASE("many threads share a pool and its designs") {
  const Graph graph = graph_of(branching);
  RunnerPool pool([] { return Facilities{read_node_audio}; }, default_block_frames, 1);
  std::vector<Series> results(6);
  std::vector<std::jthread> threads;
  for (std::size_t i = 0; i < results.size(); ++i) {
    threads.emplace_back([&, i] {
      Diagnostics ignored;
      for (int round = 0; round < 2; ++round)
        results[i] = first_sink(*pool.take({graph, {{i % 2 == 0 ? 8000.0 : 16000}}}, {}, ignored));
    });
  }
  threads.clear();
  for (std::size_t i = 2; i < results.size(); ++i) CHECK(results[i] == results[i % 2]);
}

TEST_CASE("the page's server takes changes, draws and plays at once, and designs each node once") {
  using namespace earflow::app;
  const Folder here;
  write_audio(here / "in.wav", noise(8000, 2, 16000));
  std::string yaml = "plugins: [" + build_path("tests/v3_ext_plugin.so") + "]" + branching;
  yaml.replace(yaml.find("type: delay, ms: 3"), 18,
               "type: ext_probe, gain: 0, log: " + here / "designs");
  SessionOptions session{{read_node_audio}, 256};
  session.devices.api = "none";
  Recordings recordings;
  recordings.open(read_recording(here / "in.wav", "in"));
  Workbench bench("test", graph_of(yaml), recordings, {session});
  const GraphMenu menu{{"test"}, [&](const std::string&) { return graph_of(yaml); }};
  HttpServer server(0, [](Remedy) { return ""; });
  add_control_routes(server, bench);
  add_page_routes(server, bench, menu);
  add_rendering_routes(server, bench);
  server.start();

  const auto again_and_again = [&](const std::string& requests) {
    return fmt::format(
        "ask() {{ curl -fsS --noproxy '*' -o /dev/null \"{}api/$1\" ${{2:+-X PUT -d \"$2\"}} || "
        "exit; }}; for i in $(seq 8); do {}; done",
        server.url(), requests);
  };
  std::deque<Process> clients;
  for (const char* requests :
       {R"(ask parameters "{\"db\": -$i}"; ask model; ask types; ask graph.yaml)",
        R"(ask parameters "{\"bands\": 1$i}"; ask undo {})",
        "ask 'picture?node=levels'; ask 'curves?node=out'",
        "ask output.wav; ask playback; ask meters",
        R"(ask transport '{"playing": true, "loop": true, "tab": "a"}'; ask sound a; ask sound a)"})
    clients.emplace_back(here, again_and_again(requests));
  for (Process& client : clients) {
    CHECK(eventually(
        [&] {
          const std::lock_guard lock(bench.mutex);
          bench.poll();
          return !client.running();
        },
        300));
    CHECK(client.wait().err == "");
  }
  CHECK(read_file(here / "designs") == ".");

  CHECK(shell(here,
              again_and_again(R"(ask parameters '{"late.tell": 0}'; ask output.wav; ask sound a)"))
            .status == 0);
  CHECK(read_file(here / "designs") == "..");
}
