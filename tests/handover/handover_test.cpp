// Threads at their busiest around each hand-over. ThreadSanitizer is run on this folder.
#include <array>
#include <thread>

#include "embed/real_time.hpp"
#include "graph/changes.hpp"
#include "live/devices/input_relay.hpp"
#include "live/file_input.hpp"
#include "live/player.hpp"
#include "support/test.hpp"

namespace {

std::unique_ptr<Stage> gain_stage(const std::shared_ptr<SharedInput>& file, int db) {
  return std::make_unique<Stage>(
      plan(chain({fmt::format("type: gain, db: {}", db)}), {{48000, 2}}, {.block = 64}),
      Routing{.inputs = {{file}}, .recorded = {{0, 2}}, .played = {{0, 2}}}, 1);
}

}  // namespace

TEST_CASE("settings, graphs, files and meters change hands while the sound stays smooth") {
  for (const std::size_t buffer_frames : {0, 4096}) {
    const Folder here;
    write_audio(here / "in.wav", {48000, 2, 1, Series(2 * 48000 * 30, 0.5)});
    const auto file =
        std::make_shared<SharedInput>(std::make_shared<FileInput>(here / "in.wav", 48000), 64);
    Recorder recorder({here / "out.wav", {48000, 2}}, 0);
    Player player({0, 2, {&recorder}}, gain_stage(file, 0), buffer_frames);

    std::jthread audio([&](const std::stop_token& stop) {
      std::vector<float> output(2 * 96);
      while (!stop.stop_requested()) {
        player.process(nullptr, output.data(), 96);
        std::this_thread::sleep_for(std::chrono::microseconds(500));
      }
    });
    Diagnostics diagnostics;
    Renderer& renderer = player.renderer();
    for (int round = 0; round <= 300; ++round) {
      if (round % 20 < 3) renderer.fade_to(gain_stage(file, -round % 13));
      Stage& stage = renderer.newest();
      stage.glide_to(
          changed(stage.plan(), {fmt::format("n0.db={}", round == 300 ? -20 : -round % 7)}),
          diagnostics);
      renderer.set_bypass(round % 50 == 25);
      renderer.check();
      player.read_meters();
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    const std::uint64_t settled = player.read_meters().frames + 24000;
    REQUIRE(eventually([&] { return player.read_meters().frames > settled; }));
    player.fade_out();
    REQUIRE(eventually([&] { return player.frames_since_end() > 0; }));
    audio = {};
    CHECK(recorder.finish().warnings.empty());

    const Series out = read_audio(here / "out.wav").channel(1);
    CHECK(out.back() == Near{0.05, 1e-7});
    double largest_step = 0;
    for (std::size_t i = 1; i < out.size(); ++i)
      largest_step = std::max(largest_step, std::abs(out[i] - out[i - 1]));
    CHECK(largest_step < 1e-3);
  }
}

TEST_CASE(
    "an audio thread sets controls and resets, with and without a spare, while its helper "
    "designs") {
  for (const std::string node : {"type: gain", "type: late"}) {
    Runner runner(plan(chain({"type: gain", node})), {.parcel_ticks = 128});
    Graph present = runner.plan().graph();
    std::mutex mutex;
    std::optional<RealTime> real_time;
    const auto set = [&](const std::vector<ControlValue>& values) {
      Diagnostics diagnostics;
      present = with_live_values(present, assignments_of(present, values), diagnostics);
      real_time->glide_to(present, diagnostics);
    };
    real_time.emplace(runner, std::vector<Control>{{"n0.db"}}, RealTime::Owner{mutex, set, {}});

    std::array<float, 16> block{};
    const auto first_of_ones = [&] {
      block.fill(1);
      real_time->running().process_planar(block.size(), std::array{block.data()},
                                          std::array{block.data()}, {});
      return block[0];
    };
    for (int round = 0; round <= 500; ++round) {
      real_time->set_control(0, round == 500 ? -20 : -round % 7);
      if (round % 3 == 0) real_time->try_reset();
      first_of_ones();
      std::this_thread::sleep_for(std::chrono::microseconds(100));
    }
    real_time->wait();
    REQUIRE(real_time->try_reset());
    CHECK(first_of_ones() == Near{0.1, 1e-7});
  }
}

TEST_CASE("a refused change changes nothing") {
  Engine engine(plan(chain({"type: gain", "type: gain", "type: delay, ms: 1"})), {});
  const Graph& graph = engine.plan().graph();
  Diagnostics diagnostics;
  CHECK_THROWS_WITH(changed(engine.plan(), {"n2.ms=2"}), doctest::Contains("'ms' is not live"));
  CHECK_THROWS_WITH(
      engine.glide_to(changed(engine.plan(), {"n0.db=6", "n1.db=[1, 2]"}), diagnostics),
      doctest::Contains("2 values for 1 band"));
  CHECK(graph.nodes[1].arguments[0].numbers == Series{0});
}

TEST_CASE("between two threads, a relay gives whole frames") {
  InputRelay relay(2, 1, 1, 1000);
  std::atomic<int> now = 0;
  const std::jthread capture([&](const std::stop_token& stop) {
    for (int frame = 0; !stop.stop_requested(); std::this_thread::yield()) {
      if (frame > now) continue;
      ++frame;
      relay.put(std::array{static_cast<float>(frame), static_cast<float>(-frame)}, frame / 1000.0);
    }
  });
  int faults = 0;
  for (int heard = 0; heard < 2000; std::this_thread::sleep_for(std::chrono::microseconds(10))) {
    const float* frame = relay.take(++now / 1000.0);
    if (frame == nullptr || frame[0] == 0) continue;
    faults += frame[1] != -frame[0] ? 1 : 0;
    ++heard;
  }
  CHECK(faults == 0);
}
