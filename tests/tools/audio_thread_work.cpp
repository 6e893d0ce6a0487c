// Does what an audio thread does, watched by audio_thread_probe, which must be preloaded.
//
//   audio_thread_work BUNDLE.lv2     runs a plugin from its first block on, and moves each control
//   audio_thread_work GRAPH CONTROL  the same for a Processor, which is also reset
#include <cmath>
#include <earflow/earflow.hpp>
#include <iostream>

#include "lv2_host.hpp"

namespace {

constexpr std::size_t block_frames = 1000;
using Buffers = std::vector<std::vector<float>>;

template <class Block>
void watch_blocks(Block block) {
  const auto watch = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "probe_watch"));
  if (watch == nullptr) throw std::runtime_error("the probe is not preloaded");
  for (std::size_t round = 0; round < 60; ++round) {
    Buffers buffers(4, std::vector<float>(block_frames, 0.1F));
    buffers[0][round] = NAN;
    watch(1);
    block(round, buffers);
    watch(0);
  }
}

void run_plugin(const std::string& bundle) {
  earflow::test::Lv2Host host(bundle);
  host.activate();
  const std::vector<std::string>& controls = host.controls();
  watch_blocks([&](std::size_t round, Buffers& buffers) {
    // The first two, which are often a count of bands and a gain.
    if (round % 20 < 2 && !controls.empty()) host[controls[round % 20 % controls.size()]] += 1;
    host.run(buffers, 0, block_frames - round);
  });
}

void run_processor(const std::string& graph, const std::string& control) {
  auto processor = earflow::Processor::from_file(graph);
  processor.prepare_real_time({48000, 2}, {.controls = {{control}}});
  watch_blocks([&](std::size_t round, Buffers& buffers) {
    if (round % 10 == 0) processor.set_control(0, 1 + static_cast<double>(round) / 10);
    processor.wait_for_helper();
    if (round % 7 == 0 && !processor.try_reset()) throw std::runtime_error("it was not reset");
    const std::array<float*, 2> channels{buffers[0].data(), buffers[1].data()};
    processor.process_planar(block_frames - round, channels, channels);
  });
}

}  // namespace

int main(int count, char** arguments) try {
  count == 2 ? run_plugin(arguments[1]) : run_processor(arguments[1], arguments[2]);
} catch (const std::exception& error) {
  std::cerr << error.what();
  return 1;
}
