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

}  // namespace earflow
