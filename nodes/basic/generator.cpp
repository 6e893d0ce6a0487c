#include <fmt/format.h>
#include <earflow/node.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <variant>

#include "basic/dsp/pink_filter.hpp"
#include "basic/dsp/waves.hpp"
#include "basic/types.hpp"
#include "checks.hpp"
#include "dsp/band_filter.hpp"
#include "dsp/white_noise.hpp"

namespace earflow::nodes {
namespace {

struct Noise {
  double (*at)(std::uint64_t index);
  std::uint64_t seed;
};

constexpr const char* raise_rate = "raise rate";

using Wave = std::variant<dsp::Sweep, dsp::Harmonics, dsp::Clicks, Noise>;

double read_rate(const Setup& setup) {
  return setup.given("rate") ? setup.number("rate") : setup.graph_rate();
}

std::uint64_t read_length(const Setup& setup) {
  if (setup.text("seconds") != "input")
    return static_cast<std::uint64_t>(std::llround(setup.number("seconds") * read_rate(setup)));
  if (setup.text("wave") != "sweep" && setup.number("ramp_ms") == 0)
    return EARFLOW_AS_LONG_AS_JOINED;
  throw ParameterError("seconds",
                       fmt::format("a {} must know how long it has; give seconds a number",
                                   setup.text("wave") == "sweep" ? "sweep" : "ramp"));
}

/// A frequency, in cycles a frame.
double read_step(const Setup& setup, const std::string& name) {
  const double rate = read_rate(setup);
  const double hz = name == "high" && !setup.given("high") ? std::min(20000.0, 0.45 * rate)
                                                           : setup.number(name.c_str());
  require_below_nyquist(name.c_str(), hz, rate, raise_rate);
  return hz / rate;
}

dsp::Harmonics read_harmonics(const Setup& setup) {
  constexpr double rounding = 1e-9;
  const double step = read_step(setup, "frequency");
  const double first =
      setup.given("low") ? std::ceil(read_step(setup, "low") / step * (1 - rounding)) : 1;
  const double last = std::floor(read_step(setup, "high") / step * (1 + rounding));
  if (step > 0 && std::isfinite(last) && first <= last) return {step, first, last};
  throw ParameterError("frequency", fmt::format("no harmonic of {:g} Hz lies between low and high",
                                                setup.number("frequency")));
}

dsp::Clicks read_clicks(const Setup& setup) {
  const double rate = read_rate(setup);
  const double hz = setup.number("frequency");
  require_below_nyquist("frequency", hz, rate, raise_rate);
  const double period = hz > 0 ? rate / hz : HUGE_VAL;
  const double width = std::max(std::round(setup.number("click_ms") * rate / 1000), 1.0);
  if (width >= std::floor(period))
    throw ParameterError("click_ms",
                         fmt::format("clicks so long leave no gap at {:g} a second", hz));
  setup.report("click_frames", width);
  return {period, width};
}

Wave read_wave(const Setup& setup, std::uint64_t frames) {
  const std::string name = setup.text("wave");
  if (name == "sine") return dsp::Sweep{read_step(setup, "frequency")};
  if (name == "sweep") {
    const double low = read_step(setup, "low");
    return dsp::Sweep{
        low, std::log(read_step(setup, "high") / low) / std::max(static_cast<double>(frames), 1.0)};
  }
  if (name == "harmonics") return read_harmonics(setup);
  if (name == "clicks") return read_clicks(setup);
  if (name == "impulse") return dsp::Clicks{HUGE_VAL};
  return Noise{
      name == "noise" ? dsp::uniform_noise : dsp::gaussian_noise,
      static_cast<std::uint64_t>(setup.text("seed") == "random" ? 0 : setup.integer("seed"))};
}

void warn_of_unused(const Setup& setup) {
  const std::string wave = setup.text("wave");
  const auto is_one_of = [&](std::initializer_list<const char*> waves) {
    return std::ranges::find(waves, wave) != waves.end();
  };
  const bool is_noise = is_one_of({"noise", "gaussian", "pink"});
  const auto warn_unless = [&](bool is_used, const char* name, const char* advice = "") {
    if (!is_used && setup.given(name))
      setup.warn(name, fmt::format("{} has no effect with wave: {}{}", name, wave, advice));
  };
  const char* advice = is_noise ? "; for a band of noise, put a filter after it" : "";
  warn_unless(is_one_of({"sine", "clicks", "harmonics"}), "frequency", advice);
  for (const char* edge : {"low", "high"})
    warn_unless(is_one_of({"sweep", "harmonics"}), edge, advice);
  warn_unless(is_noise, "seed");
  warn_unless(wave == "clicks", "click_ms");
}

class Generator : public PlainValue {
 public:
  static Description describe() {
    return {
        .name = "generator",
        .help = "Makes a test signal.",
        .per_channel = true,
        .inputs = {},
        .parameters = {
            {.name = "wave",
             .help = "The sweep is logarithmic. noise is white and uniform, gaussian is white, and "
                     "pink is Gaussian and falls by 3 dB an octave from 20 Hz up, with next to "
                     "nothing below 10 Hz. Each channel gets a noise of its own. harmonics are "
                     "cosines of equal amplitude.",
             .kind = Kind::choice,
             .default_value = "sine",
             .choices = {"sine", "impulse", "sweep", "noise", "gaussian", "pink", "clicks",
                         "harmonics"}},
            {.name = "rate",
             .help = "By default that of the graph's first source or its device, or else 48000.",
             .range = {1000, 768000},
             .unit = "Hz"},
            {.name = "seconds",
             .help = "How long it lasts. With input, it lasts as long as what it joins.",
             .default_value = "1",
             .range = {0, 1e7},
             .unit = "s",
             .choices = {"input"}},
            {.name = "amplitude",
             .help = "The peak, where 1 is full scale. Of gaussian and pink, it is the RMS.",
             .default_value = "1",
             .range = {0, 1e6}},
            {.name = "channels",
             .help = "How many channels.",
             .kind = Kind::integer,
             .default_value = "1",
             .range = {1, 256}},
            {.name = "frequency",
             .help = "Of the sine, of the clicks, or the fundamental of the harmonics.",
             .default_value = "1000",
             .range = {.minimum = 0},
             .unit = "Hz"},
            {.name = "low",
             .help = "Where the sweep starts. If it is given, harmonics below it are left out.",
             .default_value = "20",
             .range = {.minimum = 0.001},
             .unit = "Hz"},
            {.name = "high",
             .help = "Where the sweep or the harmonics end. By default the lesser of 20000 and "
                     "0.45 times the rate.",
             .range = {.minimum = 0.001},
             .unit = "Hz"},
            {.name = "seed",
             .help = "Picks the noise. Two generators with the same seed make the same noise, so "
                     "give each its own. random gives another noise in each run.",
             .kind = Kind::integer,
             .default_value = "1",
             .range = {.minimum = 0},
             .choices = {"random"}},
            {.name = "bands",
             .help = "How many bands. Each gets a noise of its own, and any other wave alike.",
             .kind = Kind::integer,
             .default_value = "1",
             .range = {1, 4096}},
            {.name = "ramp_ms",
             .help =
                 "How long it takes to rise from 0, and to fall at its end, along a raised cosine. "
                 "Both lie within its seconds. They shape the whole signal, and not each click.",
             .default_value = "0",
             .range = {0, 1e10},
             .unit = "ms"},
            {.name = "click_ms",
             .help = "How long each click lasts, in whole frames and at least one.",
             .default_value = "0",
             .range = {0, 1e10},
             .unit = "ms"}}};
  }

  explicit Generator(Setup& setup)
      : frames_(read_length(setup)),
        wave_(read_wave(setup, frames_)),
        bands_(static_cast<std::uint32_t>(setup.integer("bands"))),
        amplitude_(setup.number("amplitude")),
        ramp_frames_(std::round(setup.number("ramp_ms") * read_rate(setup) / 1000)),
        is_random_(setup.text("seed") == "random") {
    warn_of_unused(setup);
    const double rate = read_rate(setup);
    if (ramp_frames_ > 0 && setup.number("ramp_ms") > 500 * setup.number("seconds") * (1 + 1e-12))
      throw ParameterError(
          "ramp_ms", "its two ramps are longer than it lasts; shorten ramp_ms, or raise seconds");
    if (setup.text("wave") == "pink") colour_ = dsp::BandFilter(dsp::pink_filter(rate), bands_);
    setup.set_output({.rate = rate,
                      .channels = static_cast<std::uint32_t>(setup.integer("channels")),
                      .bands = bands_});
  }

  void start(std::uint32_t channel) {
    if (auto* noise = std::get_if<Noise>(&wave_))
      noise->seed = dsp::scramble(noise->seed << 32 | channel);
  }
  void take_run_seed(std::uint64_t seed) {
    if (auto* noise = std::get_if<Noise>(&wave_); noise != nullptr && is_random_)
      noise->seed += seed;
  }

  std::uint64_t length(std::uint64_t /*input_frames*/) const { return frames_; }

  void process(const Block& block) {
    const std::size_t frames = std::min<std::uint64_t>(block.frames(), frames_ - position_);
    const std::span<float> sound = block.output().first(frames * bands_);
    std::visit([&](auto& wave) { fill(sound, wave); }, wave_);
    if (!colour_.sections.empty()) colour_.run(sound, sound.data());
    for (std::size_t i = 0; i < sound.size() && ramp_frames_ > 0; ++i)
      sound[i] *= ramp_at(position_ + i / bands_);
    std::ranges::fill(block.output().subspan(sound.size()), 0.0F);
    position_ += frames;
  }

 private:
  template <class SameInAllBands>
  void fill(std::span<float> sound, SameInAllBands& wave) const {
    for (std::size_t k = 0; k * bands_ < sound.size(); ++k)
      std::fill_n(&sound[k * bands_], bands_, static_cast<float>(amplitude_ * wave(position_ + k)));
  }
  void fill(std::span<float> sound, Noise& noise) const {
    std::uint64_t index = noise.seed + position_ * bands_;
    for (float& sample : sound) sample = static_cast<float>(amplitude_ * noise.at(index++));
  }

  float ramp_at(std::uint64_t frame) const {
    const auto from_nearer_end = static_cast<double>(std::min(frame, frames_ - 1 - frame));
    if (from_nearer_end >= ramp_frames_) return 1;
    return static_cast<float>(0.5 -
                              0.5 * std::cos(std::numbers::pi * from_nearer_end / ramp_frames_));
  }

  std::uint64_t frames_;
  Wave wave_;
  std::uint32_t bands_;
  double amplitude_;
  double ramp_frames_;
  bool is_random_;
  dsp::BandFilter colour_;
  std::uint64_t position_ = 0;
};

}  // namespace

const earflow_node_type* generator_type() { return node_type<Generator>(); }

}  // namespace earflow::nodes
