#include <fmt/format.h>

#include <fstream>

#include "measure.hpp"
#include "sections.hpp"
#include "system/child_process.hpp"

namespace earflow::bench {
namespace {

void speed(const Workshop& workshop) {
  constexpr int seconds = 600;
  heading("Meters, on ten minutes of stereo");
  const std::string input = workshop.noise_file(seconds, 2);
  Race race;
  for (const char* graph : {"loudness", "sound_level", "zwicker"})
    race.add(graph, seconds, [&, graph] { Workshop::discard(graph, input); });
  const std::optional<std::string> ffmpeg = find_program("ffmpeg");
  if (ffmpeg) {
    race.add("ffmpeg's ebur128 with true peak", seconds, [&] {
      Workshop::program({*ffmpeg, "-nostdin", "-v", "error", "-filter_threads", "1", "-i", input,
                         "-af", "ebur128=peak=true:framelog=verbose", "-f", "null", "-"});
    });
  }
  race.run(3);
  for (const Race::Entry& entry : race.entries()) {
    row(entry.name, fmt::format("{:.0f}x real time", entry.speed()),
        fmt::format("{:.1f}x the time of loudness", entry.seconds / race.entries()[0].seconds));
  }
}

/// The input is generated, since as a file it would take 12 GB.
void nine_hours(const Workshop& workshop) {
  heading("Peak memory for nine hours of stereo");
  const std::string file = workshop.path("nine_hours.yaml");
  for (const auto& [graph, port] : {std::pair{"loudness", "range"},
                                    {"sound_level", "la90"},
                                    {"zwicker", "n5"},
                                    {"calibrate", "out"}}) {
    std::ofstream(file) << fmt::format(
        "nodes:\n  noise: {{type: generator, wave: noise, amplitude: 0.1, seconds: 32400, "
        "channels: 2}}\n"
        "  meter: {{type: graph, file: {}}}\n  out: {{type: sink}}\n"
        "connections: [noise -> meter, meter.{} -> out]\n",
        graph, port);
    row(graph, fmt::format("{:.0f} MiB", Workshop::earflow({"run", file, "-o", "null"}).peak_mib));
  }
}

}  // namespace

void meters(const Workshop& workshop) {
  speed(workshop);
  nine_hours(workshop);
}

}  // namespace earflow::bench
