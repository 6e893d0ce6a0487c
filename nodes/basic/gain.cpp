#include <algorithm>
#include <cmath>
#include <earflow/node.hpp>

#include "basic/types.hpp"
#include "checks.hpp"
#include "dsp/band_gain.hpp"

namespace earflow::nodes {
namespace {

/// Straight lines between the values, with the first and the last on the outer bands.
std::vector<double> stretched(const std::vector<double>& values, std::size_t bands) {
  std::vector<double> result;
  for (std::size_t band = 0; band < bands; ++band) {
    const double place = static_cast<double>(band * (values.size() - 1)) /
                         static_cast<double>(std::max<std::size_t>(bands - 1, 1));
    result.push_back(std::lerp(values[static_cast<std::size_t>(place)],
                               values[static_cast<std::size_t>(std::ceil(place))],
                               place - std::floor(place)));
  }
  return result;
}

class Gain : public PlainValue {
 public:
  static Description describe() {
    return {.name = "gain",
            .help =
                "Makes the signal, or each of its bands, louder or softer.\nIt is added to levels "
                "in dB.",
            .per_channel = true,
            .parameters = {
                {.name = "db",
                 .help = "The gain.",
                 .shape = Shape::per_band,
                 .default_value = "0",
                 .range = {-300, 300},
                 .unit = "dB",
                 .live = true,
                 .control = {-20, 20}},
                {.name = "stretch",
                 .help = "Lets db be a list of any length, which is stretched over the bands.",
                 .kind = Kind::boolean,
                 .default_value = "false"}}};
  }

  explicit Gain(Setup& setup) : gain_(setup.input()) {
    warn_unless_amplitudes(setup);
    if (!setup.boolean("stretch")) setup.treat_bands_apart();
  }

  dsp::BandGain::Settings design(const Context& context) const {
    return gain_.design(context.boolean("stretch") ? stretched(context.numbers("db"), gain_.bands())
                                                   : context.per_band("db", gain_.bands()));
  }
  void apply(const dsp::BandGain::Settings& settings, std::uint32_t ramp_frames) {
    gain_.apply(settings, ramp_frames);
  }

  void process(const Block& block) { gain_.run(block.input(), block.output()); }

 private:
  dsp::BandGain gain_;
};

}  // namespace

const earflow_node_type* gain_type() { return node_type<Gain>(); }

}  // namespace earflow::nodes
