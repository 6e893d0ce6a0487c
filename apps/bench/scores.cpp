// from_python.py times them beside other programs.
#include <fmt/format.h>

#include <algorithm>

#include "measure.hpp"
#include "sections.hpp"

namespace earflow::bench {

void scores(const Workshop& workshop) {
  heading("Scores, on a minute of stereo");
  for (const std::string graph : {"stoi", "haspi", "hasqi", "haaqi"}) {
    const auto best_of_three = [&](int seconds) {
      const std::string input = workshop.noise_file(seconds, 2);
      std::vector<std::string> words{
          "run",           graph, "--threads",      "1",  "-o",
          graph + "=null", "-i",  "clean=" + input, "-i", "processed=" + input};
      if (graph == "stoi") {
        words.insert(words.end(), {"-o", "estoi=null"});
      } else {
        words.insert(words.end(),
                     {"--set", "calibration_db=76"});  // The noise is then at 65 dB SPL.
      }
      return std::min(
          {Workshop::earflow(words), Workshop::earflow(words), Workshop::earflow(words)},
          [](const auto& a, const auto& b) { return a.seconds < b.seconds; });
    };
    const Workshop::Run minute = best_of_three(60), four = best_of_three(240);
    row("`" + graph + "`", fmt::format("{:.2f} s, {:.0f} MiB", minute.seconds, minute.peak_mib),
        fmt::format("four minutes take {:.1f}x the time and {:.1f}x the memory",
                    four.seconds / minute.seconds, four.peak_mib / minute.peak_mib));
  }
}

}  // namespace earflow::bench
