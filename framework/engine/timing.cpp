#include "engine/timing.hpp"

#include <algorithm>
#include <cmath>

#include "engine/clock.hpp"

namespace earflow {
namespace {

/// A count that should be whole may miss by this much, since rates are floating-point numbers.
constexpr double count_tolerance = 1e-6;

}  // namespace

Lateness joined(std::span<const Lateness> inputs) {
  std::uint64_t latency = 0;
  std::uint64_t made = 0;  // The most frames before time 0 that are no padding.
  for (const Lateness& input : inputs) {
    latency = std::max(latency, input.latency);
    made = std::max(made, input.latency - input.padding);
  }
  return {latency, latency - made};
}

bool is_paced(const Instance& instance) {
  const std::vector<Format>& inputs = instance.placement().inputs;
  const std::vector<Output>& outputs = instance.outputs();
  return !inputs.empty() && std::any_of(outputs.begin(), outputs.end(), [&](const Output& output) {
    return !output.format.is_summary() &&
           (output.format.rate != inputs[0].rate || output.timing.lag > 0);
  });
}

std::uint64_t Pace::rounded_up(std::uint64_t input_frames) const {
  return static_cast<std::uint64_t>(std::ceil(exactly(input_frames)));
}

/// The queue must outlast the input's latency and the node's lag. The clock rounds down the count
/// of each signal, so the input may be a frame short of its share, and so may the output.
std::uint64_t Pace::priming(std::uint64_t input_latency) const {
  return rounded_up(input_latency + Clock::rounding_frames) + lag_ + Clock::rounding_frames;
}

/// The most comes from a node that was its whole lag behind, and catches up in this call. The
/// block's start and its end may each add a frame by rounding.
std::uint64_t Pace::room(std::uint64_t input_frames) const {
  return rounded_up(input_frames) + lag_ + 2 * Clock::rounding_frames;
}

std::uint64_t Pace::least_written(std::uint64_t input_frames) const {
  const auto due =
      static_cast<std::uint64_t>(std::max(exactly(input_frames) - count_tolerance, 0.0));
  return due - std::min(due, lag_);
}

std::uint64_t Pace::most_written(std::uint64_t input_frames) const {
  return static_cast<std::uint64_t>(std::ceil(exactly(input_frames) + count_tolerance));
}

}  // namespace earflow
