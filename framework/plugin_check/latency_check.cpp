#include "plugin_check/latency_check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

namespace earflow {
namespace {

/// A filter's own rise, or the start of a measured impulse response, may take this many frames.
constexpr double allowed_rise = 200;
/// A delay that is meant to be heard may interpolate over this many frames on each side.
constexpr double interpolation_reach = 32;

/// The frame about which the answer is symmetric, as that of a filter with linear phase is.
std::optional<double> centre_of_symmetry(std::span<const double> answer) {
  double energy = 0;
  double moment = 0;
  for (std::size_t i = 0; i < answer.size(); ++i) {
    energy += answer[i] * answer[i];
    moment += answer[i] * answer[i] * static_cast<double>(i);
  }
  const auto twice = static_cast<std::size_t>(std::lround(2 * moment / energy));
  double mismatch = 0;
  for (std::size_t i = 0; i < answer.size(); ++i)
    mismatch += std::pow(answer[i] - (twice - i < answer.size() ? answer[twice - i] : 0), 2);
  return mismatch < 0.005 * energy ? std::optional(static_cast<double>(twice) / 2) : std::nullopt;
}

}  // namespace

std::string latency_fault(std::span<const float> answer, double impulse_frame, const Output& output,
                          bool changes_rate) {
  const auto top = std::ranges::max_element(answer);
  if (top == answer.end() || !(*top > 0)) return "";
  const std::size_t bands = output.format.bands;
  const auto delay_of = [&](auto sample) {
    const std::size_t frame = static_cast<std::size_t>(sample - answer.begin()) / bands;
    return static_cast<double>(frame) - impulse_frame;
  };
  const auto claimed = static_cast<double>(output.timing.latency);
  const auto tail = static_cast<double>(output.timing.tail);
  const auto fault = [&](const char* finding, double frames) {
    return fmt::format("it claims a latency of {}, but {} {} frames", claimed, finding, frames);
  };

  // Without any latency, a late start within the tail is a delay that is meant to be heard.
  const double onset =
      delay_of(std::find_if(answer.begin(), top, [&](float x) { return x > 1e-6F * *top; }));
  if (onset >
      claimed + (claimed > 0 ? std::min(tail, allowed_rise) : tail) + (changes_rate ? 1 : 0))
    return fault("answers an impulse only after", onset);

  std::vector<double> loudest_band;
  for (std::size_t i = static_cast<std::size_t>(top - answer.begin()) % bands; i < answer.size();
       i += bands)
    loudest_band.push_back(answer[i]);
  const std::optional<double> centre = centre_of_symmetry(loudest_band);
  // A differentiator's answer peaks on both sides of its latency.
  if (centre && std::abs(*centre - impulse_frame - claimed) < 1) return "";
  if ((claimed > 0 && delay_of(top) < claimed - 1) || delay_of(top) > claimed + tail + allowed_rise)
    return fault("its answer peaks after", delay_of(top));

  if (!centre) return "";
  // A moving average is symmetric too, but has no peak in its middle, and is as early as it can be.
  const double middle = *centre - impulse_frame;
  if (std::abs(middle - delay_of(top)) <= interpolation_reach &&
      middle > (claimed > 0 ? claimed : std::max(onset, 0.0)) + interpolation_reach)
    return fault("its answer is symmetric, with its middle after", middle);
  return "";
}

}  // namespace earflow
