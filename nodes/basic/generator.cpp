#include <fmt/format.h>
#include <earflow/node.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "basic/types.hpp"
#include "checks.hpp"

namespace earflow::nodes {
namespace {

enum class Wave { sine, impulse, sweep, noise };
const std::vector<std::string> wave_names{"sine", "impulse", "sweep", "noise"};

/// SplitMix64's output function: noise as a function of its index, whatever the blocks.
std::uint64_t scramble(std::uint64_t index) {
  std::uint64_t z = (index + 1) * 0x9E3779B97F4A7C15;
  z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
  z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
  return z ^ (z >> 31);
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
             .help = "The sweep is logarithmic. The noise is white, uniform, and different in "
                     "each channel.",
             .kind = Kind::choice,
             .default_value = "sine",
             .choices = wave_names},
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
             .help = "The peak, where 1 is full scale.",
             .default_value = "1",
             .range = {0, 1e6}},
            {.name = "channels",
             .help = "How many channels.",
             .kind = Kind::integer,
             .default_value = "1",
             .range = {1, 256}},
            {.name = "frequency",
             .help = "Of the sine.",
             .default_value = "1000",
             .range = {.minimum = 0},
             .unit = "Hz"},
            {.name = "low",
             .help = "Where the sweep starts.",
             .default_value = "20",
             .range = {.minimum = 0.001},
             .unit = "Hz"},
            {.name = "high",
             .help =
                 "Where the sweep ends. By default the lesser of 20000 and 0.45 times the rate.",
             .range = {.minimum = 0.001},
             .unit = "Hz"},
            {.name = "seed",
             .help = "Of the noise.",
             .kind = Kind::integer,
             .default_value = "1",
             .range = {.minimum = 0}}}};
  }

  explicit Generator(Setup& setup)
      : wave_(chosen<Wave>(setup, "wave", wave_names)),
        amplitude_(setup.number("amplitude")),
        seed_(static_cast<std::uint64_t>(setup.integer("seed"))) {
    const double rate = setup.given("rate") ? setup.number("rate") : setup.graph_rate();
    if (setup.text("seconds") != "input") {
      frames_ = static_cast<std::uint64_t>(std::llround(setup.number("seconds") * rate));
    } else if (wave_ == Wave::sweep) {
      throw ParameterError("seconds", "a sweep must know how long it has; give seconds a number");
    }
    setup.set_output(
        {.rate = rate, .channels = static_cast<std::uint32_t>(setup.integer("channels"))});

    const auto cycles_per_frame = [&](const char* name, double hz) {
      require_below_nyquist(name, hz, rate);
      return hz / rate;
    };
    if (wave_ == Wave::sine) first_step_ = cycles_per_frame("frequency", setup.number("frequency"));
    if (wave_ == Wave::sweep) {
      const double high =
          setup.given("high") ? setup.number("high") : std::min(20000.0, 0.45 * rate);
      first_step_ = cycles_per_frame("low", setup.number("low"));
      growth_ = std::log(cycles_per_frame("high", high) / first_step_) /
                std::max(static_cast<double>(frames_), 1.0);
    }
  }

  void start(std::uint32_t channel) { seed_ = scramble(seed_ << 32 | channel); }

  std::uint64_t length(std::uint64_t /*input_frames*/) const { return frames_; }

  void process(const Block& block) {
    for (float& sample : block.output()) {
      sample = position_ < frames_ ? static_cast<float>(amplitude_ * wave_at(position_)) : 0.0F;
      ++position_;
    }
  }

 private:
  double wave_at(std::uint64_t frame) const {
    if (wave_ == Wave::impulse) return frame == 0 ? 1 : 0;
    if (wave_ == Wave::noise)
      return static_cast<double>(scramble(seed_ + frame) >> 11) * 0x1p-52 - 1;
    const auto k = static_cast<double>(frame);
    const double cycles = first_step_ * (growth_ == 0 ? k : std::expm1(growth_ * k) / growth_);
    return std::sin(2 * std::numbers::pi * (cycles - std::floor(cycles)));
  }

  Wave wave_;
  double amplitude_;
  std::uint64_t seed_;
  std::uint64_t frames_ = EARFLOW_AS_LONG_AS_JOINED;
  double first_step_ = 0;  // Cycles per frame at the start.
  double growth_ = 0;      // The logarithm of what that is multiplied by, each frame.
  std::uint64_t position_ = 0;
};

}  // namespace

const earflow_node_type* generator_type() { return node_type<Generator>(); }

}  // namespace earflow::nodes
