#include "dsp/nal_r.hpp"

#include <earflow/node.hpp>

#include "audiogram.hpp"
#include "checks.hpp"
#include "dsp/band_gain.hpp"
#include "hearing/types.hpp"

namespace earflow::nodes {
namespace {

dsp::Points prescribe(const Context& context) {
  const dsp::Points loss = read_audiogram(context, "audiogram");
  const bool is_list = context.is_list("audiogram") && context.curve("audiogram").empty();
  return dsp::nal_gains(dsp::NalRule::rp, loss, is_list ? loss.hz : dsp::nal_frequencies(loss.hz));
}

class NalR : public PlainValue {
 public:
  static Description describe() {
    return {.name = "nal_r",
            .help =
                "Gives each band the gain that NAL-RP prescribes for an audiogram.\n"
                "That is NAL-R (Byrne and Dillon 1986), with more gain where the mean loss at 500, "
                "1000 and 2000 Hz is over 60 dB, and a tilt towards the bass from 95 dB at 2000 Hz "
                "on (Byrne, Parkinson and Newall 1991). No gain is below 0 dB. Gains go straight "
                "over frequency between the points, and are level beyond 250 and 6000 Hz. It is "
                "for research and demonstration, is no medical device, and can be loud.",
            .per_channel = true,
            .parameters = {
                {.name = "audiogram",
                 .help = "The hearing loss, as in {250: 20, 1000: 35, 4000: 55}. The rule is "
                         "applied at 250, 500, 1000, 1500, 2000, 3000, 4000 and 6000 Hz, and at "
                         "the curve's own points between those. A list has values for 250, 500, "
                         "1000, 2000, 4000 and 6000 Hz, and the rule is applied at those alone.",
                 .shape = Shape::per_band,
                 .default_value = "0",
                 .range = {-20, 130},
                 .unit = "dB HL",
                 .live = true,
                 .control = {0, 100},
                 .frequencies = audiogram_hz}}};
  }

  explicit NalR(Setup& setup) : gain_(setup.input()) {
    warn_unless_amplitudes(setup);
    setup.treat_bands_apart();
    if (setup.input().frequencies.empty())
      throw ParameterError("",
                           "it needs bands with centres; put a gammatone_bank before it, as the "
                           "graph hearing_aid does");
  }

  dsp::BandGain::Settings design(const Context& context) const {
    const dsp::Points prescribed = prescribe(context);
    const auto gains_at = [&](std::vector<double> frequencies) {
      for (double& value : frequencies) value = prescribed.over_frequency(value);
      return frequencies;
    };
    context.report("prescribed_db", gains_at(audiogram_hz));
    context.report("rule_hz", prescribed.hz);
    context.report("rule_db", prescribed.values);
    return gain_.design(gains_at(context.input().frequencies));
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
