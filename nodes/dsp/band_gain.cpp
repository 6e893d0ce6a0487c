#include "dsp/band_gain.hpp"

#include <cmath>

#include "dsp/levels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/band_gain.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/band_vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

void scale_rows(std::span<const float> input, std::span<const float> gains, float* output) {
  for (std::size_t start = 0; start < input.size(); start += gains.size()) {
    const std::size_t count = std::min(gains.size(), input.size() - start);
    const float* from = &input[start];
    float* to = output + start;
    std::size_t i = 0;
#pragma GCC unroll 4
    for (; i + lanes<float> <= count; i += lanes<float>)
      store(hn::Mul(load(from + i), load(&gains[i])), to + i);
    for (; i < count; ++i) to[i] = from[i] * gains[i];
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(scale_rows);

namespace {

/// How often the row of gains is repeated. A multiple of `most_lanes` makes whole vectors of any
/// row, and a short row is repeated more, so that the kernel's loop is worth starting.
std::size_t row_repeats(std::size_t bands) {
  constexpr std::size_t few_bands = 8;
  constexpr std::size_t vectors_for_each = 16;
  return dsp::most_lanes * (bands < few_bands ? vectors_for_each : 1);
}

}  // namespace

BandGain::BandGain(const Format& format)
    : on_levels_(format.decibels),
      ramps_(format.bands),
      gains_(format.bands * row_repeats(format.bands)) {}

BandGain::Settings BandGain::design(std::span<const double> gains_db) const {
  Settings settings;
  for (const double db : gains_db)
    settings.push_back(static_cast<float>(on_levels_ ? db : std::pow(10, db / 20)));
  return settings;
}

void BandGain::apply(const Settings& settings, std::uint32_t ramp_frames) {
  for (std::size_t band = 0; band < bands(); ++band)
    ramps_[band].move_to(settings[band], ramp_frames);
  for (std::size_t i = 0; i < gains_.size(); ++i) gains_[i] = settings[i % bands()];
}

void BandGain::run(std::span<const float> input, std::span<float> output) {
  std::size_t done = 0;
  while ((on_levels_ || ramps_[0].moving()) && done < input.size()) {
    for (Ramp& ramp : ramps_) {
      output[done] = on_levels_ ? raised(input[done], ramp.next()) : input[done] * ramp.next();
      ++done;
    }
  }
  HWY_DYNAMIC_DISPATCH(scale_rows)(input.subspan(done), gains_, output.data() + done);
}

}  // namespace earflow::dsp
#endif
