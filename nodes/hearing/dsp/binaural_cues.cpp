#include "hearing/dsp/binaural_cues.hpp"

#include <cmath>

#include "dsp/windows.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "hearing/dsp/binaural_cues.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/each_band-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

constexpr std::size_t cue_lanes = lanes<double>;

/// Writes the tapered window of one vector of bands, and returns its energy.
Vector<double> taper(const BinauralCues& cues, const float* ring, double* tapered) {
  const std::size_t size = cues.window.size();
  Vector<double> energy = splat(0.0);
  for (std::size_t i = 0, row = cues.oldest; i < size; ++i, row = row + 1 == size ? 0 : row + 1) {
    const Vector<double> x =
        hn::Mul(load_as<double>(ring + row * padded(cues.bands)), splat(cues.window[i]));
    store(x, tapered + i * cue_lanes);
    energy = hn::MulAdd(x, x, energy);
  }
  return energy;
}

void correlate(BinauralCues& cues) {
  constexpr std::size_t at_once = BinauralCues::delays_at_once;
  const double* const left = cues.left_frames.data();
  for (std::size_t first = 0; first <= 2 * cues.most_delay; first += at_once) {
    const double* const right = &cues.right_frames[first * cue_lanes];
    Vector<double> sums[at_once];
    for (Vector<double>& sum : sums) sum = splat(0.0);
    for (std::size_t i = 0; i < cues.window.size(); ++i) {
      const Vector<double> x = load(left + i * cue_lanes);
#pragma GCC unroll 8
      for (std::size_t d = 0; d < at_once; ++d)
        sums[d] = hn::MulAdd(x, load(right + (i + d) * cue_lanes), sums[d]);
    }
    for (std::size_t d = 0; d < at_once; ++d)
      store(sums[d], &cues.correlation[(first + d) * cue_lanes]);
  }
}

/// The highest point of one band's correlation, refined by a parabola through its neighbours.
void read_cues(const BinauralCues& cues, std::size_t lane, double left_energy, double right_energy,
               const BinauralCues::Outputs& outputs, std::size_t band) {
  constexpr double epsilon = 0x1p-52;
  const auto at = [&](std::size_t index) { return cues.correlation[index * cue_lanes + lane]; };
  const std::size_t last = 2 * cues.most_delay;
  std::size_t top = cues.most_delay;  // Where it stays in silence.
  for (std::size_t index = 0; index <= last; ++index) {
    if (at(index) > at(top)) top = index;
  }
  double shift = 0;
  double height = at(top);
  if (top > 0 && top < last) {
    const double fall = at(top - 1) - at(top + 1);
    const double bend = at(top - 1) - 2 * at(top) + at(top + 1);
    if (bend != 0) shift = fall / (2 * bend);
    height -= shift * fall / 4;
  }
  const auto size = static_cast<double>(cues.window.size());
  outputs.itd_ms[band] = static_cast<float>(
      (static_cast<double>(top) - static_cast<double>(cues.most_delay) + shift) * cues.frame_ms);
  outputs.ild_db[band] = static_cast<float>(
      10 * std::log10((left_energy / size + epsilon) / (right_energy / size + epsilon)));
  outputs.coherence[band] =
      static_cast<float>(height / std::sqrt(left_energy * right_energy + epsilon));
}

void measure_cues(BinauralCues& cues, const BinauralCues::Outputs& outputs) {
  for (std::size_t first = 0; first < cues.bands; first += cue_lanes) {
    std::array<double, cue_lanes> left_energy;
    std::array<double, cue_lanes> right_energy;
    store(taper(cues, &cues.recent_left[first], cues.left_frames.data()), left_energy.data());
    store(taper(cues, &cues.recent_right[first], &cues.right_frames[cues.most_delay * cue_lanes]),
          right_energy.data());
    correlate(cues);
    for (std::size_t lane = 0; lane < std::min(cue_lanes, cues.bands - first); ++lane)
      read_cues(cues, lane, left_energy[lane], right_energy[lane], outputs, first + lane);
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(measure_cues);

BinauralCues::BinauralCues(std::size_t band_count, std::size_t window_frames,
                           std::size_t most_delay_frames, double rate)
    : bands(band_count),
      most_delay(most_delay_frames),
      frame_ms(1000 / rate),
      window(cosine_window(window_frames, hann_ends)),
      recent_left(window_frames * padded(bands)),
      recent_right(recent_left),
      left_frames(window_frames * most_lanes),
      right_frames((window_frames + 2 * most_delay + delays_at_once) * most_lanes),
      correlation((2 * most_delay + delays_at_once) * most_lanes) {}

double BinauralCues::bytes(double bands, double window_frames, double most_delay_frames) {
  return 2 * window_frames * (bands + most_lanes) * sizeof(float) +
         (2 * window_frames + 4 * most_delay_frames) * most_lanes * sizeof(double);
}

void BinauralCues::add(std::span<const float> left, std::span<const float> right) {
  for (std::size_t row = 0; row < left.size(); row += bands) {
    std::copy_n(&left[row], bands, &recent_left[oldest * padded(bands)]);
    std::copy_n(&right[row], bands, &recent_right[oldest * padded(bands)]);
    if (++oldest == window.size()) oldest = 0;
  }
}

void BinauralCues::measure(const Outputs& outputs) {
  HWY_DYNAMIC_DISPATCH(measure_cues)(*this, outputs);
}

}  // namespace earflow::dsp
#endif
