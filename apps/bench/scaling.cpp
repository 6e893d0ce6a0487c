// How the time of whole runs depends on threads, input and size.
#include <fmt/format.h>

#include <filesystem>

#include "engine/plan.hpp"
#include "graph/loader.hpp"
#include "graph/source_text.hpp"
#include "measure.hpp"
#include "sections.hpp"

namespace earflow::bench {
namespace {

using Work = std::function<void()>;

/// How many times as long the second takes as the first.
double time_ratio(const Work& first, const Work& second, int rounds = 5) {
  Race race;
  race.add("", 1, first);
  race.add("", 1, second);
  race.run(rounds);
  return race.entries()[1].seconds / race.entries()[0].seconds;
}

Work running(const std::string& graph, const std::string& file, int threads = 1) {
  return [=] { Workshop::discard(graph, file, threads); };
}

std::string times(double ratio) { return fmt::format("{:.2f}x", ratio); }

}  // namespace

void threads(const Workshop& workshop) {
  heading("Two threads, over one");
  const auto gain = [&](const std::string& graph, const std::string& file) {
    return time_ratio(running(graph, file, 2), running(graph, file));
  };
  row("`gammatone`, stereo", times(gain("gammatone", workshop.noise_file(600, 2))));
  for (const std::string graph : {"gammatone", "cochleagram", "dau1997", "hearing_aid"})
    row("`" + graph + "`, mono", times(gain(graph, workshop.noise_file(600, 1))));

  std::filesystem::create_directory(workshop.path("corpus"));
  for (int i = 0; i < 120; ++i)
    std::filesystem::create_symlink(workshop.noise_file(10, 1),
                                    workshop.path(fmt::format("corpus/{}.wav", i)));
  const auto batch = [&](const char* jobs) {
    return [=, corpus = workshop.path("corpus")] {
      Workshop::earflow({"batch", "gammatone", corpus, "-o", "null", "--jobs", jobs});
    };
  };
  row("`gammatone`, a batch of mono files", times(time_ratio(batch("2"), batch("1"))));

  std::pair<double, std::string> least{HUGE_VAL, ""};
  for (const std::string& graph : shipped_graph_names()) {
    Diagnostics ignored;
    if (load_graph(read_source(find_graph(graph)), {}, ignored).sources.size() != 1) continue;
    if (graph == "binaural_cues") continue;  // It needs two ears.
    least = std::min(least, {gain(graph, workshop.noise_file(100, 1)), graph});
  }
  row("the shipped graph that gains least, mono", times(least.first), "`" + least.second + "`");
}

void silence(const Workshop& workshop) {
  heading("Silence after an impulse, over noise, on two threads");
  const std::string impulse = workshop.impulse_file(static_cast<std::size_t>(20 * rate), 2);
  const std::string response = "file: " + workshop.noise_file(1, 1);
  std::pair<double, std::string> most{0, ""};
  for (const std::string& node : std::vector<std::string>{
           "gain, db: -6", "sum", "select", "merge", "delay, ms: 10", "frame_energy",
           "resample, rate: 44100", "gammatone_bank", "gammatone_bank, method: slaney",
           "gammatone_bank, method: fir, bands: 8", "gammatone_eq, db: 3", "car_cascade", "carfac",
           "convolver, " + response, "warp_design, fit: prony, lambda: bark, " + response}) {
    const std::string graph = workshop.chain_file({"type: " + node});
    most = std::max(most, {time_ratio(running(graph, workshop.noise_file(20, 2), 2),
                                      running(graph, impulse, 2), 21),
                           node.substr(0, node.find(','))});
  }
  row("the node that suffers most", times(most.first), "`" + most.second + "`");
}

void engine(const Workshop& workshop) {
  heading("The engine");
  const auto gains = [&](std::size_t count) {
    return workshop.chain_file(std::vector<std::string>(count, "type: gain"));
  };
  const std::string mono = workshop.noise_file(60, 1);
  Race race;
  const Race::Entry& none = race.add("", 1, running(gains(0), mono));
  const Race::Entry& hundred = race.add("", 1, running(gains(100), mono));
  const Race::Entry& start = race.add("", 1, running("gammatone", workshop.impulse_file(1, 1), 2));
  race.run();
  row("a node and block in 100 gains, its work included",
      fmt::format("{:.0f} ns", 1e9 * (hundred.seconds - none.seconds) /
                                   (100 * 60 * rate / default_block_frames)));
  row("`gammatone` on one frame, from start to exit",
      fmt::format("{:.0f} ms", 1000 * start.seconds));

  const auto bank = [&](int bands) {
    return workshop.chain_file({fmt::format("type: gammatone_bank, bands: {}", bands)});
  };
  row("ten times the length", times(time_ratio(running(bank(64), mono),
                                               running(bank(64), workshop.noise_file(600, 1)), 3)));
  row("ten times the bands",
      times(time_ratio(running(bank(64), mono), running(bank(640), mono), 3)));
  row("ten times the channels",
      times(
          time_ratio(running(bank(64), mono), running(bank(64), workshop.noise_file(60, 10)), 3)));
  row("ten times the nodes",
      times(time_ratio(running(gains(100), mono), running(gains(1000), mono), 3)));
}

}  // namespace earflow::bench
