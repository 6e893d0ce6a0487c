#include <fmt/format.h>

#include "measure.hpp"
#include "sections.hpp"

namespace earflow::bench {

void memory(const Workshop& workshop) {
  heading("Peak memory");
  const Workshop::Run hour = Workshop::earflow(
      {"run", "subband_gain", "-i", workshop.noise_file(3600, 2), "-o", workshop.path("out.wav")});
  row("`subband_gain` on an hour of stereo", fmt::format("{:.0f} MiB", hour.peak_mib));
  for (const std::string kind : {"npy", "png"}) {
    const Workshop::Run run =
        Workshop::earflow({"run", "cochleagram", "-i", workshop.noise_file(3 * 3600, 1), "-o",
                           workshop.path("out." + kind)});
    row("`cochleagram` of three hours, as ." + kind, fmt::format("{:.0f} MiB", run.peak_mib));
  }
}

}  // namespace earflow::bench
