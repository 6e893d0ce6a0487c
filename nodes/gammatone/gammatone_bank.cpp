#include <earflow/node.hpp>

#include "checks.hpp"
#include "gammatone/bands.hpp"
#include "gammatone/types.hpp"

namespace earflow::nodes {
namespace {

dsp::PoleCascades design_bank(Setup& setup) {
  Format format = plain_input(setup);
  const std::vector<dsp::Gammatone> filters = read_bands(setup, format.rate);
  format.bands = static_cast<std::uint32_t>(filters.size());
  format.frequencies.clear();
  std::vector<dsp::PoleCascade> cascades;
  std::vector<double> decays;
  for (const dsp::Gammatone& filter : filters) {
    format.frequencies.push_back(filter.centre_hz);
    decays.push_back(filter.decay_hz);
    cascades.push_back(dsp::holdsworth(filter));
  }
  setup.set_output(format);
  setup.set_timing({.tail = dsp::ring_frames(filters.front())});
  setup.report("b_hz", decays);
  return {cascades, filters.front().order,
          setup.text("output") == "envelope" ? dsp::Part::magnitude : dsp::Part::real};
}

class GammatoneBank {
 public:
  static Description describe() {
    std::vector<Parameter> parameters = band_parameters();
    parameters.push_back({.name = "method",
                          .help = "How the filters are realised.",
                          .kind = Kind::choice,
                          .default_value = "holdsworth",
                          .choices = {"holdsworth"}});
    parameters.push_back({.name = "output",
                          .help = "Each band's waveform, or its envelope.",
                          .kind = Kind::choice,
                          .default_value = "signal",
                          .choices = {"signal", "envelope"}});
    return {.name = "gammatone_bank",
            .help =
                "Splits audio into bands as the ear does, with gammatone filters.\n"
                "Each band has a gain of 1 at its centre.",
            .per_channel = true,
            .parameters = parameters};
  }

  explicit GammatoneBank(Setup& setup) : bank_(design_bank(setup)) {}

  void process(const Block& block) {
    bank_.run(block.input(), {block.output().data(), block.output().size() / block.frames()});
  }

 private:
  dsp::PoleCascades bank_;
};

}  // namespace

const earflow_node_type* gammatone_bank_type() { return node_type<GammatoneBank>(); }

}  // namespace earflow::nodes
