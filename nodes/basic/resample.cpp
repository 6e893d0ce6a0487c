#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <earflow/node.hpp>
#include <variant>

#include "basic/dsp/interpolator.hpp"
#include "basic/dsp/soxr_converter.hpp"
#include "basic/types.hpp"
#include "checks.hpp"
#include "dsp/polyphase.hpp"

namespace earflow::nodes {
namespace {

enum class Resampling { soxr, polyphase, linear, hold };
const std::vector<std::string> resampling_names{"soxr", "polyphase", "linear", "hold"};

constexpr double most_ratio = 10000;
/// The largest numerator or denominator of the ratio of the rates, in lowest terms. Any two whole
/// rates of audio stay below it.
constexpr std::uint64_t longest_period = std::uint64_t{1} << 20;
/// libsoxr's filter has died away after this many frames at the lower rate.
constexpr double soxr_ring_frames = 128;

Resampling read_method(const Setup& setup) {
  const auto method = chosen<Resampling>(setup, "method", resampling_names);
  if (!setup.input().decibels || method == Resampling::linear || method == Resampling::hold)
    return method;
  if (!setup.given("method")) return Resampling::linear;
  throw ParameterError("method",
                       "its filter would ring on levels in dB; use linear or hold, or give the "
                       "frame_energy before it 'scale: rms'");
}

class Resample : public SharesDesign {
 public:
  static Description describe() {
    return {
        .name = "resample",
        .help = "Changes the rate.",
        .per_channel = true,
        .parameters = {
            {.name = "rate",
             .help = "The new rate. input is that of the graph's first source, and also gives a "
                     "signal that was resampled on its way the length that it had.",
             .range = {1, 768000},
             .unit = "Hz",
             .choices = {"input"},
             .required = true},
            {.name = "method",
             .help = "soxr is flat up to 91% of the lower Nyquist frequency and keeps aliases "
                     "120 dB down, but is up to some 2,600 frames of the lower rate late. "
                     "polyphase is SciPy's resample_poly, and about 12 such frames late. linear "
                     "and hold do not filter, and bring a slow signal such as a mask up to "
                     "audio rate. For levels in dB the default is linear.",
             .kind = Kind::choice,
             .default_value = resampling_names[0],
             .choices = resampling_names}}};
  }

  explicit Resample(Setup& setup)
      : from_(setup.input().rate),
        to_(setup.text("rate") == "input" ? setup.graph_rate() : setup.number("rate")) {
    const Resampling method = read_method(setup);
    Timing timing = from_ == to_ ? Timing{} : choose_converter(setup, method);
    timing.rounding = setup.text("rate") == "input" ? Rounding::restores : Rounding::rounds;
    setup.set_timing(timing);
    setup.treat_bands_apart();
  }

  std::uint64_t length(std::uint64_t input_frames) const {
    if (rounds_up_)
      return (input_frames * rounds_up_->up + rounds_up_->down - 1) / rounds_up_->down;
    return static_cast<std::uint64_t>(
        std::llround(static_cast<double>(input_frames) * (to_ / from_)));
  }

  void start(std::uint32_t /*channel*/) {
    if (auto* soxr = std::get_if<dsp::SoxrConverter>(&converter_)) soxr->start();
  }

  void process(const Block& block) {
    const std::span<const float> input = block.input();
    std::size_t frames = block.frames();
    if (auto* soxr = std::get_if<dsp::SoxrConverter>(&converter_)) {
      frames = soxr->run(input, block.output());
    } else if (auto* filter = std::get_if<dsp::Polyphase>(&converter_)) {
      frames = filter->run(input, block.output());
    } else if (auto* lines = std::get_if<dsp::Interpolator>(&converter_)) {
      frames = lines->run(input, block.input_length(), block.output());
    } else {
      std::copy(input.begin(), input.end(), block.output().begin());
    }
    block.set_output_frames(static_cast<std::uint32_t>(frames));
  }

 private:
  Timing choose_converter(Setup& setup, Resampling method) {
    if (std::max(from_ / to_, to_ / from_) > most_ratio) {
      throw ParameterError(
          "rate", fmt::format("the two rates are over the limit of {} times apart", most_ratio));
    }
    Format format = setup.input();
    format.rate = to_;
    setup.set_output(format);

    const std::optional<dsp::RateRatio> ratio = dsp::rate_ratio(from_, to_, longest_period);
    if (method == Resampling::linear || method == Resampling::hold) {
      const auto& lines = converter_.emplace<dsp::Interpolator>(from_, to_, format.bands,
                                                                method == Resampling::hold);
      return {.lag = lines.lag()};
    }
    if (method == Resampling::soxr && ratio) return use_soxr(setup, *ratio);
    if (method == Resampling::soxr) {
      // For this pair of rates, libsoxr would allocate on the audio thread. This filter has the
      // same response, and does not.
      return use_filter(setup, dsp::PolyphaseDesign::steep(from_, to_));
    }
    if (!ratio) return use_filter(setup, dsp::PolyphaseDesign::like_scipy(from_, to_));
    rounds_up_ = ratio;
    return use_filter(setup, dsp::PolyphaseDesign::like_scipy(*ratio));
  }

  Timing use_soxr(Setup& setup, dsp::RateRatio ratio) {
    const auto& soxr = converter_.emplace<dsp::SoxrConverter>(
        from_, to_, ratio, setup.input().bands, setup.max_frames());
    setup.reserve("rate", soxr.bytes());
    return {.tail = static_cast<std::uint64_t>(soxr_ring_frames * std::max(to_ / from_, 1.0)),
            .lag = soxr.lag()};
  }

  Timing use_filter(Setup& setup, const dsp::PolyphaseDesign& design) {
    const double taps = 2 * static_cast<double>(design.reach);
    const double open_frames = 3 * static_cast<double>(design.lag());
    setup.reserve_shared("rate", taps * (sizeof(float) + sizeof(double)));
    setup.reserve("rate", open_frames * setup.input().bands * sizeof(double));
    converter_.emplace<dsp::Polyphase>(design, setup.input().bands);
    return {.tail = design.lag(), .lag = design.lag()};
  }

  double from_;
  double to_;
  std::optional<dsp::RateRatio> rounds_up_;  // As SciPy does with its length.
  std::variant<std::monostate, dsp::SoxrConverter, dsp::Polyphase, dsp::Interpolator> converter_;
};

}  // namespace

const earflow_node_type* resample_type() { return node_type<Resample>(); }

}  // namespace earflow::nodes
