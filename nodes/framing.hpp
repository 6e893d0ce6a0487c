// Windows of a signal, one hop apart, for the nodes that have window_ms and hop_ms.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <earflow/node.hpp>

namespace earflow::nodes {

inline Parameter framing_time(const char* name, const char* help, const char* default_ms,
                              Shape shape = Shape::single) {
  return {.name = name,
          .help = help,
          .shape = shape,
          .default_value = default_ms,
          .range = {0.001, 100000},
          .unit = "ms"};
}

class Framing {
 public:
  explicit Framing(const Context& context)
      : window_(window_frames(context, std::ranges::max(context.numbers("window_ms")))),
        hop_(frames_of(context, "hop_ms", context.number("hop_ms"))),
        rate_(1000 / context.number("hop_ms")) {
    constexpr double most_hops = 10000;  // Each open window takes time.
    if (hops_in_a_window() > most_hops) {
      throw ParameterError("window_ms",
                           fmt::format("window_ms is {:.0f} hops long; the limit is {}",
                                       hops_in_a_window(), most_hops));
    }
    context.report("window_frames", static_cast<double>(window_));
    context.report("hop_frames", hop_);
  }

  static std::uint64_t window_frames(const Context& context, double ms) {
    return static_cast<std::uint64_t>(std::round(frames_of(context, "window_ms", ms)));
  }

  /// The longest, if the bands have windows of their own.
  std::uint64_t window() const { return window_; }
  /// Of the windows, which is exactly one over the hop.
  double rate() const { return rate_; }
  /// The frame nearest to that many hops.
  std::uint64_t start_of(std::uint64_t index) const {
    return static_cast<std::uint64_t>(std::llround(static_cast<double>(index) * hop_));
  }
  /// How many windows start early enough to have `needed` frames within an input.
  std::uint64_t count(std::uint64_t input_frames, std::uint64_t needed) const {
    if (input_frames < needed) return 0;
    auto index = static_cast<std::uint64_t>(static_cast<double>(input_frames - needed) / hop_);
    while (start_of(index) + needed <= input_frames) ++index;
    return index;
  }
  /// How many windows can be under way within that many frames, with one for rounding.
  std::uint64_t most_within(std::uint64_t frames) const {
    return static_cast<std::uint64_t>(std::ceil(static_cast<double>(frames) / hop_)) + 1;
  }

 private:
  static double frames_of(const Context& context, const char* name, double ms) {
    const double rate = context.input().rate;
    const double frames = ms * rate / 1000;
    if (frames >= 1) return frames;
    throw ParameterError(
        name, fmt::format("{} is less than one frame of the input, {:g} ms", name, 1000 / rate));
  }
  double hops_in_a_window() const { return static_cast<double>(window_) / hop_; }

  std::uint64_t window_;
  double hop_;
  double rate_;
};

}  // namespace earflow::nodes
