#include <fmt/format.h>

#include <cmath>
#include <earflow/node.hpp>
#include <numbers>

#include "car/dsp/car.hpp"
#include "car/types.hpp"
#include "checks.hpp"
#include "dsp/scales.hpp"

namespace earflow::nodes {
namespace {

double highest_place(const Setup& setup, double rate) {
  const double place = setup.number("x_high");
  const double hz = dsp::greenwood_hz(place);
  if (setup.given("x_high")) require_below_nyquist("x_high", hz, rate);
  if (hz < rate / 2) return place;
  const double fitting_hz = 0.425 * rate;
  setup.warn("x_high",
             fmt::format("x_high is lowered from {} ({:.0f} Hz) to {:.3f} ({:.0f} Hz), to "
                         "stay below the Nyquist frequency",
                         place, hz, dsp::greenwood_place(fitting_hz), fitting_hz));
  return dsp::greenwood_place(fitting_hz);
}

std::vector<double> pole_frequencies(const Setup& setup, double rate) {
  const int count = setup.integer("sections");
  const double low = setup.number("x_low");
  const double high = highest_place(setup, rate);
  if (count > 1 && low >= high) {
    throw ParameterError(setup.given("x_low") ? "x_low" : "x_high",
                         fmt::format("x_low ({:g}) must be below x_high ({:g})", low, high));
  }
  std::vector<double> frequencies;
  for (int below_top = count - 1; below_top >= 0; --below_top) {
    frequencies.push_back(
        dsp::greenwood_hz(std::lerp(high, low, below_top / std::max(count - 1.0, 1.0))));
  }
  setup.report("x_high", high);
  return frequencies;
}

void check_damping(const std::vector<dsp::CarSection>& sections, double damping) {
  const dsp::CarSection& top = sections.back();
  if (top.r <= 0) {
    throw ParameterError(
        "damping",
        fmt::format("damping {} gives the highest section the pole radius {:.3f}, so "
                    "it is {}; keep damping below {:.3f}",
                    damping, top.r, top.r <= -1 ? "unstable" : "no resonator", 1 / top.theta));
  }
  if (sections.front().r > 1 - 1e-6) {
    throw ParameterError("damping",
                         fmt::format("damping {} leaves the lowest section unstable, with the pole "
                                     "radius {:.7f}; raise damping or x_low",
                                     damping, sections.front().r));
  }
}

dsp::CarCascade design_cascade(Setup& setup) {
  Format format = plain_input(setup);
  format.frequencies = pole_frequencies(setup, format.rate);
  format.bands = static_cast<std::uint32_t>(format.frequencies.size());
  const double damping = setup.number("damping");
  std::vector<dsp::CarSection> sections;
  for (const double hz : format.frequencies) {
    const double theta = 2 * std::numbers::pi * hz / format.rate;
    sections.push_back({theta, 1 - damping * theta});
  }
  check_damping(sections, damping);

  const double gain_db = dsp::highest_gain_db(sections);
  const char* blamed = setup.given("sections") ? "sections" : "damping";
  const std::string gain_text = fmt::format(
      "the sections' gains multiply up to {:.0f} dB; fewer sections or more damping give less",
      gain_db);
  if (gain_db > 700) throw ParameterError(blamed, gain_text + ", and float32 cannot hold that");
  if (gain_db > 120) setup.warn(blamed, gain_text);

  setup.set_output(format);
  setup.set_timing({.tail = dsp::ring_frames(sections)});
  setup.report("highest_gain_db", gain_db);
  return dsp::CarCascade(sections);
}

class CarCascadeNode : public PlainValue {
 public:
  static Description describe() {
    return {.name = "car_cascade",
            .help =
                "Lyon's linear model of the cochlea: a cascade of asymmetric resonators.\n"
                "Each section's output is a band, labelled with the frequency of its pole.",
            .per_channel = true,
            .parameters = {{.name = "sections",
                            .help = "How many resonators.",
                            .kind = Kind::integer,
                            .default_value = "100",
                            .range = {1, 4096}},
                           {.name = "damping",
                            .help = "Each resonator's damping factor, above 0. Less gives more "
                                    "gain and sharper bands.",
                            .default_value = "0.2"},
                           {.name = "x_low",
                            .help = "The last section's place on Greenwood's map, from 0 at the "
                                    "apex to 1 at the base.",
                            .default_value = "0.1",
                            .range = {0.001, 1}},
                           {.name = "x_high",
                            .help = "The first section's place. Unless it is given, it is lowered "
                                    "where the rate needs that.",
                            .default_value = "0.9",
                            .range = {0.001, 1}}},
            .refuses_levels = true};
  }

  explicit CarCascadeNode(Setup& setup) : cascade_(design_cascade(setup)) {}

  void process(const Block& block) { cascade_.run(block.input(), block.output().data()); }

 private:
  dsp::CarCascade cascade_;
};

}  // namespace

const earflow_node_type* car_cascade_type() { return node_type<CarCascadeNode>(); }

}  // namespace earflow::nodes
