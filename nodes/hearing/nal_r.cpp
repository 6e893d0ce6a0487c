#include "hearing/dsp/nal_r.hpp"

#include <earflow/node.hpp>

#include "checks.hpp"
#include "dsp/band_gain.hpp"
#include "hearing/types.hpp"

namespace earflow::nodes {
namespace {

class NalR : public PlainValue {
 public:
  static Description describe() {
    return {.name = "nal_r",
            .help =
                "Gives each band the gain that NAL-R prescribes for an audiogram.\n"
                "It is for research and demonstration, is no medical device, and can be loud.",
            .per_channel = true,
            .parameters = {{.name = "audiogram",
                            .help = "The hearing loss, as in {250: 20, 1000: 35, 4000: 55}. It is "
                                    "read at 250, 500, 1000, "
                                    "2000, 4000 and 6000 Hz, and a list has those six.",
                            .shape = Shape::per_band,
                            .default_value = "0",
                            .range = {-20, 130},
                            .unit = "dB HL",
                            .live = true,
                            .control = {0, 100},
                            .frequencies = {dsp::audiogram_hz.begin(), dsp::audiogram_hz.end()}}}};
  }

  explicit NalR(Setup& setup) : gain_(setup.input()) {
    warn_unless_amplitudes(setup);
    if (setup.input().frequencies.empty())
      throw ParameterError("",
                           "it needs bands with centres; put a gammatone_bank before it, as the "
                           "graph hearing_aid does");
  }

  dsp::BandGain::Settings design(const Context& context) const {
    const dsp::AudiogramValues prescribed =
        dsp::nal_r_gains(context.per_band("audiogram", dsp::audiogram_hz.size()));
    context.report("prescribed_db", prescribed);
    std::vector<double> gains_db;
    for (const double hz : context.input().frequencies)
      gains_db.push_back(dsp::nal_r_gain_at(prescribed, hz));
    return gain_.design(gains_db);
  }
  void apply(const dsp::BandGain::Settings& settings, std::uint32_t ramp_frames) {
    gain_.apply(settings, ramp_frames);
  }

  void process(const Block& block) { gain_.run(block.input(), block.output()); }

 private:
  dsp::BandGain gain_;
};

}  // namespace

const earflow_node_type* nal_r_type() { return node_type<NalR>(); }

}  // namespace earflow::nodes
