#include <fmt/format.h>

#include <algorithm>
#include <thread>

#include "graph/loader.hpp"
#include "graph/source_text.hpp"
#include "live/player.hpp"
#include "measure.hpp"
#include "read/node_audio.hpp"
#include "sections.hpp"

namespace earflow::bench {
namespace {

constexpr std::uint32_t live_frames = 64;

/// Calls the audio callback at a sound card's pace, so that the caches cool off as they would, or
/// else back to back.
void time_blocks(const std::string& name, const std::string& graph, bool paced = true) {
  Diagnostics diagnostics;
  const std::vector<Format> stereo{{rate, 2}};
  Plan plan(load_graph(read_source(find_graph(graph)), {}, diagnostics), stereo,
            {{read_node_audio}, live_frames}, diagnostics);
  Player player(
      {2, 2},
      std::make_unique<Stage>(std::move(plan), Routing{.inputs = {{}}, .played = {{0, 2}}}, 1), 0);

  const std::vector<float> input = noise(std::size_t{2} * live_frames);
  std::vector<float> output(input.size());
  const std::chrono::duration<double> period(live_frames / rate);
  const auto start = std::chrono::steady_clock::now();
  std::vector<double> shares(5000);
  for (std::size_t i = 0; i < shares.size(); ++i) {
    if (paced) std::this_thread::sleep_until(start + i * period);
    shares[i] = 100 *
                seconds_of([&] { player.process(input.data(), output.data(), live_frames); }) /
                period.count();
  }
  std::sort(shares.begin(), shares.end());
  row(name, fmt::format("{:.2f}%", shares[shares.size() / 2]),
      fmt::format("99.9th percentile {:.1f}%, worst {:.1f}%", shares[shares.size() * 999 / 1000],
                  shares.back()));
}

}  // namespace

void live_blocks(const Workshop& workshop) {
  heading("Live, stereo, 64 frames: median share");
  const std::string bank = workshop.chain_file({"type: gammatone_bank", "type: gain", "type: sum"});
  time_blocks("64 bands, gain and sum", bank);
  time_blocks("the same, back to back", bank, false);
  time_blocks("`convolver`, 2 s",
              workshop.chain_file({"type: convolver, file: " + workshop.noise_file(2, 1)}));
}

}  // namespace earflow::bench
