#include "read/scale_watch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/formats.hpp"

namespace earflow {
namespace {

/// Even in pascals, this would be 140 dB SPL.
constexpr float impossible_peak = 200;
/// If all samples are whole numbers, this lower peak is enough. Below it they may be the codes of a
/// trigger channel.
constexpr float unlikely_whole_peak = 16;

}  // namespace

ScaleWatch::ScaleWatch(const Format& format)
    : is_audio_(is_audio(format) && format.frequencies.empty() &&
                format.kind == SignalKind::amplitude) {}

void ScaleWatch::add(std::span<const float> samples, float highest) {
  peak_ = std::max(peak_, highest);
  if (!is_audio_ || !are_whole_ || highest == 0 || peak_ > impossible_peak) return;
  are_whole_ = std::all_of(samples.begin(), samples.end(),
                           [](float sample) { return sample == std::rint(sample); });
}

std::string ScaleWatch::flaw() const {
  if (!is_audio_ || peak_ <= (are_whole_ ? unlikely_whole_peak : impossible_peak)) return "";
  // Resampling can take 16-bit samples a little past their own full scale.
  const int bits = peak_ < 0x1p16F ? 16 : peak_ < 0x1p24F ? 24 : 32;
  const double full_scale = std::ldexp(1, bits - 1);
  return fmt::format(
      "peaks at {:g}, where full scale is 1; if its floats are on the scale of int{}, all levels "
      "are {:.1f} dB too high, so divide it by {:.0f}",
      peak_, bits, 20 * std::log10(full_scale), full_scale);
}

}  // namespace earflow
