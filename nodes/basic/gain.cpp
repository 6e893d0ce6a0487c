#include <earflow/node.hpp>

#include "basic/types.hpp"
#include "dsp/band_gain.hpp"

namespace earflow::nodes {
namespace {

class Gain : public PlainValue {
 public:
  static Description describe() {
    return {.name = "gain",
            .help =
                "Makes the signal, or each of its bands, louder or softer.\nIt is added to levels "
                "in dB.",
            .per_channel = true,
            .parameters = {{.name = "db",
                            .help = "The gain.",
                            .shape = Shape::per_band,
                            .default_value = "0",
                            .range = {-300, 300},
                            .unit = "dB",
                            .live = true,
                            .control = {-20, 20}}}};
  }

  explicit Gain(Setup& setup) : gain_(setup.input()) {}

  dsp::BandGain::Settings design(const Context& context) const {
    return gain_.design(context.per_band("db", gain_.bands()));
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
