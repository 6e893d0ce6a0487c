#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <earflow/node.hpp>
#include <memory>

#include "checks.hpp"
#include "gammatone/dsp/equalizer.hpp"
#include "gammatone/types.hpp"

namespace earflow::nodes {
namespace {

/// A slow signal, such as frames of RMS, has room for none of the sliders.
double audio_rate(const Setup& setup) {
  constexpr double lowest_rate = 327;  // At which the first one, of 150 Hz, just fits.
  const double rate = plain_input(setup).rate;
  constexpr double bytes_per_hz = 64;  // The design works on spectra with a bin every 1.5 to 3 Hz.
  setup.reserve_shared("", bytes_per_hz * rate);
  if (rate >= lowest_rate) return rate;
  throw ParameterError(
      "", fmt::format("it needs audio of at least {} Hz, and its input has {:g} Hz", lowest_rate,
                      rate));
}

class GammatoneEq : public PlainValue {
 public:
  static Description describe() {
    return {.name = "gammatone_eq",
            .help =
                "An equalizer of 20 critical bands, whose response follows its sliders.\n"
                "It has no latency, and at 0 dB it changes no bit.",
            .per_channel = true,
            .parameters = {{.name = "db",
                            .help = "The level at each of the 20 centres, from 150 to 7000 Hz.",
                            .shape = Shape::per_band,
                            .default_value = "0",
                            .range = {-20, 20},
                            .unit = "dB",
                            .live = true,
                            .frequencies = {dsp::equalizer_centres_hz.begin(),
                                            dsp::equalizer_centres_hz.end()}}},
            .refuses_levels = true};
  }

  explicit GammatoneEq(Setup& setup)
      : design_(std::make_shared<const dsp::EqualizerDesign>(audio_rate(setup))),
        bank_(design_->cascades()),
        twin_(bank_),
        old_(design_->fit(std::vector<double>(dsp::equalizer_centres_hz.size()))),
        new_(old_),
        old_output_(setup.max_frames()) {
    setup.set_timing({.tail = design_->ring_frames()});
    if (design_->sliders() == dsp::equalizer_centres_hz.size()) return;
    setup.warn(
        "db",
        fmt::format("the bands from {} Hz up are too near the Nyquist frequency, and are left out",
                    dsp::equalizer_centres_hz[design_->sliders()]));
  }

  dsp::EqualizerWeights design(const Context& context) const {
    dsp::EqualizerWeights weights =
        design_->fit(context.per_band("db", dsp::equalizer_centres_hz.size()));
    context.report("error_db", weights.error_db);
    return weights;
  }

  void apply(const dsp::EqualizerWeights& weights, std::uint32_t ramp_frames) {
    // The output is linear in the weights, so an unfinished fade is just another set of them.
    const double share = fade_.value();
    old_.direct = std::lerp(old_.direct, new_.direct, share);
    for (std::size_t i = 0; i < old_.of_states.size(); ++i) {
      old_.of_states[i] = std::lerp(old_.of_states[i], new_.of_states[i], share);
    }
    new_ = weights;  // Of the same size, so nothing is allocated.
    transparent_ = weights.direct == 0 && std::all_of(new_.of_states.begin(), new_.of_states.end(),
                                                      [](double w) { return w == 0; });
    fade_ = Ramp(0);
    fade_.move_to(1, ramp_frames);
  }

  void process(const Block& block) {
    const std::span<const float> input = block.input();
    const std::span<float> output = block.output();
    if (fade_.moving()) {
      twin_.poles.state = bank_.poles.state;
      twin_.run(old_, input, old_output_.data());
    }
    bank_.run(new_, input, output.data());
    // Adding 0 would lose denormals and the sign of zero.
    if (transparent_) std::memcpy(output.data(), input.data(), input.size_bytes());
    for (std::size_t i = 0; i < output.size() && fade_.moving(); ++i) {
      output[i] = std::lerp(old_output_[i], output[i], fade_.next());
    }
  }

 private:
  std::shared_ptr<const dsp::EqualizerDesign> design_;
  dsp::EqualizerBank bank_;
  dsp::EqualizerBank twin_;  // Runs the old weights during a fade.
  dsp::EqualizerWeights old_;
  dsp::EqualizerWeights new_;
  std::vector<float> old_output_;
  Ramp fade_{1};
  bool transparent_ = true;
};

}  // namespace

const earflow_node_type* gammatone_eq_type() { return node_type<GammatoneEq>(); }

}  // namespace earflow::nodes
