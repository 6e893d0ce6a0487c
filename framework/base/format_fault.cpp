#include "base/format_fault.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/limits.hpp"

namespace earflow {

std::string format_fault(const Format& format) {
  const std::vector<double>& centres = format.frequencies;
  if (!(format.rate >= limits::lowest_rate && format.rate <= limits::highest_rate))
    return fmt::format("has the impossible rate {}", format.rate);
  if (format.channels < 1 || format.channels > limits::channels)
    return fmt::format("has {} channels; the limit is 1 to {}", format.channels, limits::channels);
  if (format.bands < 1 || format.bands > limits::bands)
    return fmt::format("has {} bands; the limit is 1 to {}", format.bands, limits::bands);
  if (!centres.empty() && centres.size() != format.bands) {
    return fmt::format("has {} frequencies for {} bands; it takes one for each, or none",
                       centres.size(), format.bands);
  }
  if (!std::all_of(centres.begin(), centres.end(), [](double hz) { return std::isfinite(hz); }) ||
      !std::is_sorted(centres.begin(), centres.end()))
    return "has bands that do not ascend in frequency";
  return "";
}

std::string shape_fault(std::span<const std::uint64_t> shape, std::size_t centres) {
  const std::string order = "the axes are frames, channels and bands, in that order";
  if (shape.empty() || shape.size() > 3) return "must have one to three axes: " + order;
  const std::uint64_t channels = shape.size() > 1 ? shape[1] : 1;
  const std::uint64_t bands = shape.size() > 2 ? shape[2] : 1;
  if (shape.size() == 2 && centres == channels && centres > 1)
    return fmt::format("has no axis for channels: {}, so use data[:, None, :]", order);
  if (channels > limits::channels || bands > limits::bands) {
    return fmt::format("{}: {}, with at most {} channels and {} bands",
                       shape[0] < std::max(channels, bands) ? "looks transposed" : "is too wide",
                       order, limits::channels, limits::bands);
  }
  return "";
}

}  // namespace earflow
