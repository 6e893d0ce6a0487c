#include <fmt/format.h>

#include "gammatone/dsp/equalizer.hpp"
#include "measure.hpp"
#include "sections.hpp"

namespace earflow::bench {

void designs(const Workshop& workshop) {
  heading("Design");
  Race race;
  const std::string one_frame = workshop.impulse_file(1, 1);
  race.add("`hrtf` on one frame: SOFA file and a pair of ears", 1, [&] {
    Workshop::earflow({"run", "hrtf", "-i", one_frame, "-o", "null", "--set", "hrtf.azimuth=60"});
  });
  const dsp::EqualizerDesign equalizer(rate);
  std::vector<double> sliders(dsp::equalizer_centres_hz.size());
  sliders[7] = 12;
  race.add("`gammatone_eq` after a slider has moved", 1, [&] { equalizer.fit(sliders); });
  race.run(3);
  for (const Race::Entry& entry : race.entries())
    row(entry.name, fmt::format("{:.1f} ms", 1000 * entry.seconds));
}

}  // namespace earflow::bench
