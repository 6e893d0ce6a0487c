#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <earflow/node.hpp>
#include <optional>

#include "checks.hpp"
#include "dsp/polyphase.hpp"
#include "dsp/scales.hpp"
#include "meters/dsp/loudness_decay.hpp"
#include "meters/dsp/loudness_pattern.hpp"
#include "meters/types.hpp"

namespace earflow::nodes {
namespace {

const std::vector<std::string> field_names{"free", "diffuse"};

class Zwicker : public PlainValue {
 public:
  static Description describe() {
    return {.name = "zwicker",
            .help =
                "The loudness of a sound that varies, after ISO 532-1, 500 times a second.\n"
                "The standard's filters are for 48 kHz, so any other rate is converted to that "
                "first. Each channel "
                "is a sound of its own.",
            .per_channel = true,
            .outputs = {{.name = "loudness", .help = "In sone."},
                        {.name = "specific",
                         .help = "In sone per Bark, in 240 bands from 0.1 to 24 Bark."},
                        {.name = "sharpness",
                         .help = "That of DIN 45692 for each frame of specific, in acum. It is 0 "
                                 "below 0.1 sone."}},
            .parameters = {{.name = "field",
                            .help = "Whether the sound comes from the front, or from all sides.",
                            .kind = Kind::choice,
                            .default_value = field_names[0],
                            .choices = field_names},
                           {.name = "calibration_db",
                            .help = "The sound pressure level of an RMS of 1.",
                            .default_value = "100",
                            .range = {-100, 300},
                            .unit = "dB SPL"}},
            .refuses_levels = true};
  }

  explicit Zwicker(Setup& setup)
      : input_rate_(plain_input(setup).rate),
        third_octaves_(std::pow(10, setup.number("calibration_db") / 10)),
        cores_(chosen<dsp::SoundField>(setup, "field", field_names)) {
    require_audio_rate(setup, 1000);
    Timing timing{.tail = static_cast<std::uint64_t>(fading_seconds * output_rate), .lag = 1};
    if (input_rate_ != model_rate) {
      const auto design = dsp::PolyphaseDesign::keeping_power(input_rate_, model_rate);
      const double room = std::ceil(setup.max_frames() * model_rate / input_rate_) + 1;
      setup.reserve("", room * sizeof(float));
      converter_.emplace(design, 1);
      converted_.resize(static_cast<std::size_t>(room));
      timing.lag += design.lag() / frames_per_output + 1;
    }
    const auto output = [&](const char* unit) {
      return Format{.rate = output_rate,
                    .channels = setup.input().channels,
                    .kind = SignalKind::plain,
                    .unit = unit};
    };
    setup.set_output(output("sone"), loudness);
    setup.set_output(with_barks(output("sone/Bark")), specific);
    setup.set_output(output("acum"), sharpness);
    for (const Port port : {loudness, specific, sharpness}) setup.set_timing(timing, port);
  }

  std::uint64_t length(std::uint64_t input_frames) const {
    return static_cast<std::uint64_t>(
        std::ceil(static_cast<double>(input_frames) * output_rate / input_rate_));
  }

  void process(const Block& block) {
    std::span<const float> sound = block.input();
    if (converter_) sound = std::span(converted_).first(converter_->run(sound, converted_));
    std::uint32_t written = 0;
    while (!sound.empty()) {
      const std::size_t count = std::min(sound.size(), frames_to_value_);
      third_octaves_.run(sound.first(count));
      sound = sound.subspan(count);
      frames_to_value_ -= count;
      if (frames_to_value_ > 0) break;
      frames_to_value_ = dsp::steps_between_values;
      take_value(block, written);
    }
    for (const Port port : {loudness, specific, sharpness}) block.set_output_frames(written, port);
  }

  void end_of_input(const Ending& ending) const {
    if (highest_low_power_ <= dsp::CoreLoudness::highest_low_power) return;
    ending.warn("calibration_db",
                fmt::format("a third octave below 300 Hz reaches {:.0f} dB SPL, and the standard "
                            "ends at 120; is calibration_db right?",
                            10 * std::log10(highest_low_power_)));
  }

 private:
  enum Port : std::uint32_t { loudness, specific, sharpness };

  static constexpr double model_rate = dsp::ThirdOctaveMeter::rate;
  /// The model works out 2000 values a second, and every fourth is written.
  static constexpr std::size_t values_per_output = 4;
  static constexpr std::size_t frames_per_output = values_per_output * dsp::steps_between_values;
  static constexpr double output_rate = model_rate / frames_per_output;
  static constexpr double fading_seconds = 1;

  static Format with_barks(Format format) {
    constexpr double first_hz = 10.13, last_hz = 15428;  // Where dsp::bark is 0.1 and 24.
    format.bands = dsp::pattern_points;
    format.frequencies = dsp::spaced(dsp::Scale::bark, first_hz, last_hz, format.bands);
    for (std::size_t point = 1; point <= format.bands; ++point)
      format.band_labels.push_back(fmt::format("{}.{} Bark", point / 10, point % 10));
    return format;
  }

  void take_value(const Block& block, std::uint32_t& written) {
    const dsp::ThirdOctaveMeter::Powers powers = third_octaves_.powers();
    highest_low_power_ =
        std::max(highest_low_power_,
                 std::ranges::max(std::span(powers).first(dsp::CoreLoudness::low_bands)));
    const bool is_output = values_++ % values_per_output == 0;
    const std::span<float> pattern =
        is_output
            ? block.output(specific).subspan(written * dsp::pattern_points, dsp::pattern_points)
            : std::span<float>{};
    const double total = dsp::total_loudness(decay_.run(cores_(powers)), pattern);
    const double weighted = weighting_.run(total);
    if (!is_output) return;
    // A NaN in the input stays in the filters, but the decay would hide it.
    block.output(loudness)[written] =
        static_cast<float>(std::isfinite(powers[0]) ? weighted : powers[0]);
    block.output(sharpness)[written++] = static_cast<float>(sharpness_(pattern, total));
  }

  double input_rate_;
  std::optional<dsp::Polyphase> converter_;
  std::vector<float> converted_;
  dsp::ThirdOctaveMeter third_octaves_;
  dsp::CoreLoudness cores_;
  dsp::NonlinearDecay decay_;
  dsp::TemporalWeighting weighting_;
  dsp::Sharpness sharpness_;
  std::size_t frames_to_value_ = 1;  // The first value is that of the first frame.
  std::uint64_t values_ = 0;
  double highest_low_power_ = 0;
};

}  // namespace

const earflow_node_type* zwicker_type() { return node_type<Zwicker>(); }

}  // namespace earflow::nodes
