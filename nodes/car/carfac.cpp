#include "car/dsp/carfac.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <earflow/node.hpp>
#include <memory>

#include "car/types.hpp"
#include "checks.hpp"

namespace earflow::nodes {
namespace {

const std::vector<std::string> hair_cell_names{"two_cap", "one_cap", "half_wave"};

dsp::CarfacParameters read_model(const Setup& setup, double rate) {
  const dsp::CarfacParameters model{
      .rate = rate,
      .hair_cell = chosen<dsp::HairCell>(setup, "hair_cell", hair_cell_names),
      .agc = setup.boolean("agc"),
      .high_hz = setup.given("high") ? setup.number("high") : 0.425 * rate,
      .low_hz = setup.number("low"),
      .erb_step = setup.number("erb_step"),
      .min_zeta = setup.number("min_zeta"),
      .max_zeta = setup.number("max_zeta"),
      .velocity_scale = setup.number("velocity_scale"),
      .velocity_offset = setup.number("velocity_offset"),
      .agc_seconds = setup.number("agc_ms") / 1000,
      .agc_mix = setup.number("agc_mix")};
  require_below_nyquist("high", model.high_hz, rate);
  if (model.min_zeta > model.max_zeta) {
    throw ParameterError(setup.given("min_zeta") ? "min_zeta" : "max_zeta",
                         fmt::format("min_zeta, {:g}, must not be above max_zeta, {:g}",
                                     model.min_zeta, model.max_zeta));
  }
  if (rate < 8000 && model.hair_cell != dsp::HairCell::half_wave) {
    throw ParameterError(
        "hair_cell",
        fmt::format("at {:g} Hz a frame is longer than the hair cell's time constants; resample "
                    "to 8000 Hz or more, or use half_wave",
                    rate));
  }
  return model;
}

/// The defaults give about 65 dB. At 100 dB, a tone at 0 dB SPL reaches the hair cells near full
/// scale.
void warn_of_gain(Setup& setup, const dsp::CarfacDesign& design) {
  if (!setup.given("erb_step") && !setup.given("min_zeta")) return;
  const double gain_db = dsp::highest_gain_db(design.in_quiet);
  if (gain_db <= 100) return;
  setup.warn(
      setup.given("erb_step") ? "erb_step" : "min_zeta",
      fmt::format("in quiet the sections' gains multiply up to {:.0f} dB, so even the faintest "
                  "sound is loud to the model; a larger erb_step or min_zeta gives less",
                  gain_db));
}

class Carfac : public PlainValue {
 public:
  static Description describe() {
    return {
        .name = "carfac",
        .help =
            "Lyon's nonlinear model of the cochlea, CARFAC version 2.\n"
            "Each channel is an ear, and the ears' gain controls are coupled.",
        .outputs = {{.name = "nap", .help = "the neural activity pattern"},
                    {.name = "bm", .help = "the basilar membrane's motion"}},
        .parameters =
            {{.name = "hair_cell",
              .help = "The model of the inner hair cells.",
              .kind = Kind::choice,
              .default_value = hair_cell_names[0],
              .choices = hair_cell_names},
             {.name = "agc",
              .help = "Whether the automatic gain control acts.",
              .kind = Kind::boolean,
              .default_value = "true"},
             {.name = "ohc_health",
              .help = "The outer hair cells' health: 1 is healthy, and 0 is dead. It acts through "
                      "the gain control.",
              .shape = Shape::per_band,
              .default_value = "1",
              .range = {0, 1}},
             {.name = "high",
              .help = "The first pole. By default 0.425 times the rate.",
              .range = {100, 384000},
              .unit = "Hz"},
             {.name = "low",
              .help = "The poles stay above this.",
              .default_value = "30",
              .range = {10, 20000},
              .unit = "Hz"},
             {.name = "erb_step",
              .help =
                  "From one pole to the next, in ERBs. Less gives more bands, and much more gain.",
              .default_value = "0.5",
              .range = {0.1, 4}},
             {.name = "min_zeta",
              .help = "The damping in quiet.",
              .default_value = "0.1",
              .range = {0.02, 0.5}},
             {.name = "max_zeta",
              .help = "The damping at high levels.",
              .default_value = "0.35",
              .range = {0.05, 0.5}},
             {.name = "velocity_scale",
              .help = "How strongly velocity adds damping, sample by sample. 0 makes that linear.",
              .default_value = "0.1",
              .range = {0, 10}},
             {.name = "velocity_offset",
              .help = "Makes that asymmetric, which gives quadratic distortion.",
              .default_value = "0.04",
              .range = {-1, 1}},
             {.name = "agc_ms",
              .help = "The time constant of the fastest of the gain control's four stages.",
              .default_value = "2",
              .range = {0.5, 100},
              .unit = "ms"},
             {.name = "agc_mix",
              .help = "How strongly the ears are coupled. 0 leaves them apart.",
              .default_value = "0.5",
              .range = {0, 1}}},
        .refuses_levels = true};
  }

  explicit Carfac(Setup& setup) {
    Format format = plain_input(setup);
    const dsp::CarfacParameters model = read_model(setup, format.rate);
    format.frequencies = dsp::carfac_poles(model);
    format.bands = static_cast<std::uint32_t>(format.frequencies.size());
    if (format.bands < 4)
      throw ParameterError(
          "low", fmt::format("low and high leave {} sections; it takes at least 4", format.bands));
    const std::vector<double> health = setup.per_band("ohc_health", format.bands);
    if (!model.agc &&
        std::any_of(health.begin(), health.end(), [](double value) { return value != 1; })) {
      throw ParameterError(
          "ohc_health",
          "ohc_health acts through the gain control, so it has no effect with agc: false");
    }

    design_ = std::make_shared<const dsp::CarfacDesign>(model, health);
    warn_of_gain(setup, *design_);
    ears_.assign(format.channels, dsp::CarfacEar(*design_));
    signals_.resize(format.channels);
    format.unit.clear();  // The model has its own scale.
    for (const std::uint32_t port : {0U, 1U}) {
      setup.set_output(format, port);
      setup.set_timing({.tail = dsp::ring_frames(design_->in_quiet)}, port);
    }
  }

  void process(const Block& block) {
    for (std::uint32_t ear = 0; ear < ears_.size(); ++ear) {
      signals_[ear] = {block.input(0, ear).data(), block.output(0, ear).data(),
                       block.output(1, ear).data()};
    }
    dsp::run_carfac(*design_, ears_, signals_, position_, block.frames());
    position_ += block.frames();
  }

 private:
  std::shared_ptr<const dsp::CarfacDesign> design_;
  std::vector<dsp::CarfacEar> ears_;
  std::vector<dsp::CarfacSignals> signals_;
  std::uint64_t position_ = 0;
};

}  // namespace

const earflow_node_type* carfac_type() { return node_type<Carfac>(); }

}  // namespace earflow::nodes
