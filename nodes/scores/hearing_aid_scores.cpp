// The nodes haspi, hasqi and haaqi. They differ only in what they make of the ear model's output.
#include <fmt/format.h>
#include <earflow/node.hpp>

#include <algorithm>
#include <cmath>

#include "audiogram.hpp"
#include "base/denormals.hpp"
#include "scores/compared.hpp"
#include "scores/dsp/ear/equaliser.hpp"
#include "scores/dsp/ear/intake.hpp"
#include "scores/dsp/haspi.hpp"
#include "scores/dsp/products.hpp"
#include "scores/dsp/quality.hpp"
#include "scores/types.hpp"

namespace earflow::nodes {
namespace {

/// What sets one of the three scores apart.
struct Index {
  const char* name;
  const char* help;
  std::optional<double> (*score)(const dsp::Sounds&, const dsp::Listener&);
  bool is_of_quality;
};

constexpr Index haspi{
    .name = "haspi",
    .help =
        "How intelligible processed speech is with a hearing loss, from 0 to 1: HASPI.\n"
        "This is version 2 (Kates and Arehart 2021). It compares what the listener hears of the "
        "processed signal with what a normal ear hears of the clean one.",
    .score = dsp::haspi,
    .is_of_quality = false};
constexpr Index hasqi{
    .name = "hasqi",
    .help =
        "How good processed speech sounds with a hearing loss, from 0 to 1: HASQI.\n"
        "This is version 2 (Kates and Arehart 2014). The listener hears both signals.",
    .score = dsp::hasqi,
    .is_of_quality = true};
constexpr Index haaqi{
    .name = "haaqi",
    .help =
        "How good processed music sounds with a hearing loss, from 0 to 1: HAAQI.\n"
        "This is version 1 (Kates and Arehart 2016). The listener hears both signals.",
    .score = dsp::haaqi,
    .is_of_quality = true};

std::vector<Parameter> parameters_of(const Index& index) {
  const Parameter audiogram{
      .name = "audiogram",
      .help =
          "The hearing loss, as in {250: 20, 4000: 55}, or as a list for 250, 500, 1000, 2000, "
          "4000 and 6000 Hz. A curve is read at those six.",
      .shape = Shape::per_band,
      .default_value = "0",
      .range = {-20, 130},
      .unit = "dB HL",
      .control = {0, 100},
      .frequencies = audiogram_hz};
  Parameter right = audiogram;
  right.name = "audiogram_right";
  right.help = "The hearing loss for the second of two channels.";
  right.default_value = "same";
  right.choices = {"same"};
  std::vector<Parameter> parameters{
      audiogram,
      right,
      {.name = "calibration_db",
       .help = "The sound pressure level of an RMS of 1, in both signals.",
       .default_value = "100",
       .range = {-100, 300},
       .unit = "dB SPL"},
      {.name = "seed",
       .help = "Picks the faint noise that is part of the ear model.",
       .kind = Kind::integer,
       .default_value = "1",
       .range = {.minimum = 0}}};
  if (index.is_of_quality) {
    parameters.push_back({.name = "equalise",
                          .help = "Gives the clean signal the gain that NAL-R prescribes. Turn it "
                                  "off if the clean signal already has a hearing aid's gain.",
                          .kind = Kind::boolean,
                          .default_value = "true"});
  }
  return parameters;
}

Description description_of(const Index& index) {
  return {.name = index.name,
          .help = std::string(index.help) +
                  " Their levels matter, but a delay between them is found and removed. Each "
                  "channel is an ear, and gets a score of its own, which is that of pyclarity.",
          .inputs = Compared::ports(),
          .parameters = parameters_of(index),
          .refuses_levels = true};
}

/// What the parameters say of one ear.
struct Fitting {
  Fitting(const Setup& setup, const char* audiogram, bool is_of_quality) {
    const dsp::Points given = read_audiogram(setup, audiogram);
    for (const double hz : audiogram_hz) loss_db.values.push_back(given.over_log_frequency(hz));
    const dsp::Points gains_db = dsp::nal_gains(dsp::NalRule::r, loss_db, audiogram_hz);
    const double most_db = std::ranges::max(gains_db.values);
    if (is_of_quality && !setup.boolean("equalise")) {
      clean_gain_db = most_db;
      return;
    }
    processed_gain_db = most_db;
    if (is_of_quality) equaliser = dsp::design_equaliser(gains_db);
  }

  dsp::Points loss_db{audiogram_hz, {}};
  std::vector<float> equaliser;
  /// For the warnings about levels: how much a hearing aid may have added to the clean signal, and
  /// to the processed one on top of that. One is NAL-R's highest gain, and the other is 0.
  double clean_gain_db = 0, processed_gain_db = 0;
};

class HearingAidScore : public SharesDesign {
 public:
  HearingAidScore(Setup& setup, const Index& index)
      : index_(&index),
        compared_(setup),
        intake_(compared_.rates()),
        calibration_db_(setup.number("calibration_db")),
        seed_(static_cast<std::uint64_t>(setup.integer("seed"))),
        fittings_(compared_.channels(), Fitting(setup, "audiogram", index.is_of_quality)) {
    setup.set_output(compared_.score_format());
    if (setup.text("audiogram_right") == "same") return;
    if (fittings_.size() > 1) fittings_[1] = Fitting(setup, "audiogram_right", index.is_of_quality);
    if (fittings_.size() == 2) return;
    setup.warn("audiogram_right",
               fittings_.size() == 1
                   ? "audiogram_right has no effect on mono; for a score for each ear, make the "
                     "processed signal stereo"
                   : "audiogram_right is for channel 1 alone, and all others get audiogram");
  }

  void process_whole(const WholeSignals& signals) const {
    signals.reserve_scratch("", intake_.bytes(Compared::frames(signals)) + dsp::hearing_bytes);
    const FlushDenormals flush;
    compared_.check(signals);
    for (std::uint32_t c = 0; c < compared_.channels(); ++c) check_levels(signals, c);
    const std::vector<std::span<float>> scores = signals.make_output(1);
    try {
      for (std::uint32_t c = 0; c < compared_.channels(); ++c) scores[c][0] = score(signals, c);
    } catch (const Cancelled&) {
      return;
    }
  }

 private:
  struct Cancelled {};

  float score(const WholeSignals& signals, std::uint32_t channel) const {
    const Fitting& fitting = fittings_[channel];
    const auto poll = [&] {
      if (signals.is_cancelled()) throw Cancelled{};
    };
    const std::optional<double> value =
        index_->score(intake_.run(compared_.channel(signals, channel), fitting.equaliser),
                      {fitting.loss_db, calibration_db_, seed_, poll});
    if (value) return static_cast<float>(*value);
    throw ParameterError(
        "calibration_db",
        fmt::format("{} is at {:.0f} dB SPL, and {} cannot hear it; {}",
                    compared_.clean_name(channel),
                    level_db(compared_.channel(signals, channel).clean),
                    index_->is_of_quality ? "this listener" : "even a normal ear", level_advice));
  }

  double level_db(std::span<const float> sound) const {
    return calibration_db_ + 10 * std::log10(dsp::mean_square(sound));
  }

  void check_levels(const WholeSignals& signals, std::uint32_t channel) const {
    // From soft speech to shouting. The scores were fitted at 65 dB SPL.
    constexpr double softest_db = 50, loudest_db = 90;
    constexpr double limit_of_air_db = 194;
    constexpr double slack_db = 25;  // What noise at a low SNR may add, or a filter take away.
    const auto [clean, processed] = compared_.channel(signals, channel);
    const double clean_db = level_db(clean), processed_db = level_db(processed);
    if (const double db = std::max(clean_db, processed_db); db > limit_of_air_db) {
      throw ParameterError("calibration_db",
                           fmt::format("{} is at {:.0f} dB SPL, which no sound reaches; {}",
                                       db == clean_db ? compared_.clean_name(channel)
                                                      : compared_.processed_name(channel),
                                       db, level_advice));
    }
    const Fitting& fitting = fittings_[channel];
    if (clean_db < softest_db || clean_db > loudest_db + fitting.clean_gain_db) {
      signals.warn("calibration_db",
                   fmt::format("{} is at {:.0f} dB SPL, far from the 65 of speech; {}, which is "
                               "{:.1f} if it should be at 65",
                               compared_.clean_name(channel), clean_db, level_advice,
                               calibration_db_ + 65 - clean_db));
    }
    const double gain_db = processed_db - clean_db;
    const double lowest_db = -slack_db - fitting.clean_gain_db;
    if (std::isinf(gain_db) ||
        (gain_db >= lowest_db && gain_db <= slack_db + fitting.processed_gain_db))
      return;
    signals.warn(
        "", fmt::format("{} is at {:.0f} dB SPL, and the clean one at {:.0f}; if it has been "
                        "normalised, give it back its level, since both have one calibration_db",
                        compared_.processed_name(channel), processed_db, clean_db));
  }

  static constexpr const char* level_advice =
      "set calibration_db to the level that an RMS of 1 stands for";

  const Index* index_;
  Compared compared_;
  dsp::Intake intake_;
  double calibration_db_;
  std::uint64_t seed_;
  std::vector<Fitting> fittings_;  // For each channel.
};

template <const Index& Which>
struct ScoreNode : HearingAidScore {
  static Description describe() { return description_of(Which); }
  explicit ScoreNode(Setup& setup) : HearingAidScore(setup, Which) {}
};

}  // namespace

const earflow_node_type* haspi_type() { return node_type<ScoreNode<haspi>>(); }
const earflow_node_type* hasqi_type() { return node_type<ScoreNode<hasqi>>(); }
const earflow_node_type* haaqi_type() { return node_type<ScoreNode<haaqi>>(); }

}  // namespace earflow::nodes
