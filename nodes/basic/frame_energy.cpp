#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <earflow/node.hpp>

#include "basic/dsp/mixing.hpp"
#include "basic/types.hpp"

namespace earflow::nodes {
namespace {

class FrameEnergy {
 public:
  static Description describe() {
    return {.name = "frame_energy",
            .help =
                "Gives each band's level in windows, one hop apart.\n"
                "Frame k starts at the sample nearest to k hops, so the output's rate is exactly "
                "one over the hop. "
                "Only whole windows count.",
            .per_channel = true,
            .parameters =
                {{.name = "window_ms",
                  .help = "The length of the rectangular window, at most 10,000 hops.",
                  .default_value = "25",
                  .range = {0.001, 100000},
                  .unit = "ms"},
                 {.name = "hop_ms",
                  .help = "From one window to the next.",
                  .default_value = "10",
                  .range = {0.001, 100000},
                  .unit = "ms"},
                 {.name = "scale",
                  .help = "The root mean square, or that in dB, where 1 is 0 dB and silence -200.",
                  .kind = Kind::choice,
                  .default_value = "db",
                  .choices = {"db", "rms"}}},
            .refuses_levels = true};
  }

  explicit FrameEnergy(Setup& setup)
      : in_decibels_(setup.text("scale") == "db"), bands_(setup.input().bands) {
    Format format = setup.input();
    const auto frames_of = [&](const char* name) {
      const double frames = setup.number(name) * format.rate / 1000;
      if (frames >= 1) return frames;
      throw ParameterError(name, fmt::format("{} is less than one frame of the input, {:g} ms",
                                             name, 1000 / format.rate));
    };
    const double window = std::round(frames_of("window_ms"));
    window_ = static_cast<std::uint64_t>(window);
    hop_ = frames_of("hop_ms");
    const double most_open = std::ceil(window / hop_) + 1;
    if (window / hop_ > most_hops) {
      throw ParameterError(
          "window_ms",
          fmt::format("window_ms is {:.0f} hops long; the limit is {}", window / hop_, most_hops));
    }
    setup.reserve("window_ms", most_open * static_cast<double>(bands_ * sizeof(double)));
    windows_.resize(static_cast<std::size_t>(most_open) * bands_);
    stretch_.resize(bands_);

    format.rate = 1000 / setup.number("hop_ms");
    format.decibels = in_decibels_;
    setup.set_output(format);
    setup.set_timing({.lag = static_cast<std::uint64_t>(most_open)});
    setup.report("window_frames", window);
    setup.report("hop_frames", hop_);
  }

  std::uint64_t length(std::uint64_t input_frames) const {
    if (input_frames < window_) return 0;
    auto count = static_cast<std::uint64_t>(static_cast<double>(input_frames - window_) / hop_);
    while (start_of(count) + window_ <= input_frames) ++count;
    return count;
  }

  /// Squares are added up in stretches within which no window opens or closes.
  void process(const Block& block) {
    std::span<const float> input = block.input();
    std::uint32_t written = 0;
    while (!input.empty()) {
      if (position_ == start_of(opened_)) std::fill_n(sums_of(opened_++), bands_, 0.0);
      const std::uint64_t closing = start_of(closed_) + window_;
      const std::uint64_t boundary = std::min(
          {start_of(opened_), closing, (position_ / longest_stretch + 1) * longest_stretch});
      const std::size_t frames = std::min(input.size() / bands_, boundary - position_);
      dsp::add_squares(input.first(frames * bands_), stretch_);
      input = input.subspan(frames * bands_);
      position_ += frames;
      if (position_ == boundary) end_stretch();
      if (position_ == closing)
        write(sums_of(closed_++), block.output().subspan(written++ * bands_, bands_));
    }
    block.set_output_frames(written);
  }

 private:
  static constexpr double most_hops = 10000;              // Each open window takes time.
  static constexpr std::uint64_t longest_stretch = 1024;  // Its sum is a float.

  std::uint64_t start_of(std::uint64_t window) const {
    return static_cast<std::uint64_t>(std::llround(static_cast<double>(window) * hop_));
  }
  double* sums_of(std::uint64_t window) { return &windows_[window * bands_ % windows_.size()]; }

  void end_stretch() {
    for (std::uint64_t window = closed_; window < opened_; ++window) {
      double* sums = sums_of(window);
      for (std::size_t band = 0; band < bands_; ++band) sums[band] += stretch_[band];
    }
    std::fill(stretch_.begin(), stretch_.end(), 0.0F);
  }

  void write(const double* sums, std::span<float> levels) const {
    for (float& level : levels) {
      const auto power = static_cast<float>(*sums++ / static_cast<double>(window_));
      level = in_decibels_ ? 10 * std::log10(std::max(power, 1e-20F)) : std::sqrt(power);
    }
  }

  bool in_decibels_;
  std::size_t bands_;
  std::uint64_t window_ = 0;
  double hop_ = 0;
  std::vector<double> windows_;  // A ring of those that are open.
  std::vector<float> stretch_;
  std::uint64_t position_ = 0;
  std::uint64_t opened_ = 0;
  std::uint64_t closed_ = 0;
};

}  // namespace

const earflow_node_type* frame_energy_type() { return node_type<FrameEnergy>(); }

}  // namespace earflow::nodes
