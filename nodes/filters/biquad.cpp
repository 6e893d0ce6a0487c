#include <fmt/format.h>

#include <array>
#include <earflow/node.hpp>

#include "checks.hpp"
#include "filters/dsp/state_variable.hpp"
#include "filters/types.hpp"

namespace earflow::nodes {
namespace {

using BiquadKind = dsp::EqFilter::Type;
const std::vector<std::string> biquad_names{"peak",     "low_shelf", "high_shelf", "lowpass",
                                            "highpass", "bandpass",  "notch",      "allpass"};
constexpr std::array biquad_kinds{
    BiquadKind::peak,      BiquadKind::low_shelf, BiquadKind::high_shelf, BiquadKind::low_pass,
    BiquadKind::high_pass, BiquadKind::band_pass, BiquadKind::notch,      BiquadKind::all_pass};

class BiquadNode : public PlainValue {
 public:
  static Description describe() {
    return {.name = "biquad",
            .help =
                "Applies one filter of Bristow-Johnson's Audio EQ Cookbook to each band.\n"
                "It sweeps without clicks, and runs in double precision.",
            .per_channel = true,
            .parameters = {{.name = "kind",
                            .help = "Its shape. bandpass has a gain of 1 at its centre.",
                            .kind = Kind::choice,
                            .default_value = biquad_names[0],
                            .choices = biquad_names},
                           {.name = "hz",
                            .help = "Its centre or corner. A shelf has half of its dB there.",
                            .range = {0.001, 384000},
                            .unit = "Hz",
                            .required = true,
                            .live = true,
                            .control = {20, 20000}},
                           {.name = "q",
                            .help = "The higher, the narrower or more resonant it is.",
                            .default_value = "0.7071",
                            .range = {0.001, 10000},
                            .live = true,
                            .control = {0.1, 10}},
                           {.name = "db",
                            .help = "The gain of a peak or a shelf.",
                            .default_value = "0",
                            .range = {-120, 120},
                            .unit = "dB",
                            .live = true,
                            .control = {-20, 20}}},
            .refuses_levels = true};
  }

  explicit BiquadNode(Setup& setup)
      : kind_(biquad_kinds.at(chosen<std::size_t>(setup, "kind", biquad_names))),
        filter_(kind_, setup.input().rate, setup.input().bands) {}

  dsp::EqFilter design(const Context& context) const {
    const double rate = context.input().rate;
    const dsp::EqFilter wanted{.type = kind_,
                               .hz = context.number("hz"),
                               .gain_db = context.number("db"),
                               .width = context.number("q")};
    require_below_nyquist("hz", wanted.hz, rate);
    const bool has_gain = kind_ == BiquadKind::peak || kind_ == BiquadKind::low_shelf ||
                          kind_ == BiquadKind::high_shelf;
    if (wanted.gain_db != 0 && !has_gain)
      context.warn("db", fmt::format("db has no effect with kind: {}; add a gain node",
                                     context.text("kind")));
    const std::array section{wanted.design(rate)};
    std::vector<double> sos;
    dsp::append_sos(section, sos);
    context.report("sos", sos, {6});
    context.set_tail(dsp::ring_frames(section, longest_ring_seconds * rate));
    return wanted;
  }
  void apply(const dsp::EqFilter& wanted, std::uint32_t ramp_frames) {
    filter_.move_to(wanted.hz, wanted.width, wanted.gain_db, ramp_frames);
  }

  void process(const Block& block) { filter_.run(block.input(), block.output().data()); }

 private:
  BiquadKind kind_;
  dsp::StateVariableFilter filter_;
};

}  // namespace

const earflow_node_type* biquad_type() { return node_type<BiquadNode>(); }

}  // namespace earflow::nodes
