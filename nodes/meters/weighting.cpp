#include <earflow/node.hpp>

#include "checks.hpp"
#include "dsp/band_filter.hpp"
#include "meters/dsp/weighting_curves.hpp"
#include "meters/types.hpp"

namespace earflow::nodes {
namespace {

const std::vector<std::string> curve_names{"a", "c", "k"};

class Weighting : public PlainValue {
 public:
  static Description describe() {
    return {
        .name = "weighting",
        .help =
            "The frequency weighting of a level meter.\n"
            "It follows the curve within 0.1 dB up to 0.42 of the rate.",
        .per_channel = true,
        .parameters = {{.name = "curve",
                        .help = "a and c are those of IEC 61672-1, and have 0 dB at 1 kHz. k is "
                                "that of ITU-R BS.1770, and has +0.7 dB there.",
                        .kind = Kind::choice,
                        .default_value = curve_names[0],
                        .choices = curve_names}},
        .refuses_levels = true};
  }

  explicit Weighting(Setup& setup) {
    const Format input = setup.input();
    require_audio_rate(setup, 1000);
    filter_ = dsp::BandFilter(
        dsp::weighting_filter(chosen<dsp::Curve>(setup, "curve", curve_names), input.rate),
        input.bands);
    std::vector<double> sos;
    dsp::append_sos(filter_.sections, sos);
    setup.report("sos", sos, {6});
    setup.set_timing({.tail = filter_.ring_frames(longest_ring_seconds * input.rate)});
  }

  void process(const Block& block) { filter_.run(block.input(), block.output().data()); }

 private:
  dsp::BandFilter filter_;
};

}  // namespace

const earflow_node_type* weighting_type() { return node_type<Weighting>(); }

}  // namespace earflow::nodes
