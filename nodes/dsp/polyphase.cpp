#include "dsp/polyphase.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "dsp/mixing.hpp"
#include "dsp/windows.hpp"

namespace earflow::dsp {
namespace {

constexpr std::uint64_t scipy_reach_frames = 10;
constexpr double scipy_beta = 5;

/// For any two rates. `reach_frames` and `cutoff` are in terms of the lower one.
PolyphaseDesign tabulated(double from, double to, double reach_frames, double cutoff, double beta) {
  // The filter is tabulated at this many points for each frame of the lower rate. Linear
  // interpolation between them is then as exact as the filter.
  constexpr double points = 2048;
  const double lowering = std::min(to / from, 1.0);
  const double phases = std::ceil(points * lowering);
  const double slower_frame = phases / lowering;
  return {static_cast<std::uint64_t>(phases), phases * from / to,
          static_cast<std::uint64_t>(reach_frames * slower_frame), cutoff / slower_frame, beta};
}

}  // namespace

PolyphaseDesign PolyphaseDesign::like_scipy(RateRatio ratio) {
  const std::uint64_t slower_frame = std::max(ratio.up, ratio.down);
  return {ratio.up, static_cast<double>(ratio.down), scipy_reach_frames * slower_frame,
          1 / static_cast<double>(slower_frame), scipy_beta};
}

PolyphaseDesign PolyphaseDesign::like_scipy(double from, double to) {
  return tabulated(from, to, scipy_reach_frames, 1, scipy_beta);
}

PolyphaseDesign PolyphaseDesign::like_octave(double from, double to) {
  // By Kaiser's formulas for 60 dB, and a transition that is a tenth as wide as the pass band.
  constexpr double rejection_db = 60;
  constexpr double beta = 0.1102 * (rejection_db - 8.7);
  constexpr double reach_frames = (rejection_db - 8) / (28.714 * 0.05);
  constexpr std::uint64_t most_points = 2048;
  const std::optional<RateRatio> ratio = rate_ratio(from, to, most_points);
  if (!ratio) return tabulated(from, to, reach_frames, 1, beta);
  const auto slower_frame = static_cast<double>(std::max(ratio->up, ratio->down));
  return {ratio->up, static_cast<double>(ratio->down),
          static_cast<std::uint64_t>(std::ceil(reach_frames * slower_frame)), 1 / slower_frame,
          beta};
}

PolyphaseDesign PolyphaseDesign::steep(double from, double to) {
  // By Kaiser's formulas for 125 dB, and a transition from 91.3% to 100%.
  constexpr double beta = 12.8;
  constexpr double reach_frames = 96;
  constexpr double middle_of_transition = 0.9565;
  return tabulated(from, to, reach_frames, middle_of_transition, beta);
}

PolyphaseDesign PolyphaseDesign::keeping_power(double from, double to) {
  constexpr double beta = 10;
  constexpr std::uint64_t most_points = 1024;
  // A transition matters the more, the lower it lies in the range of hearing.
  const double reach_frames = std::min(from, to) < 32000 ? 256 : 32;
  const double lowering = std::min(to / from, 1.0);
  const std::optional<RateRatio> ratio = rate_ratio(from, to, most_points);
  const double phases = ratio ? static_cast<double>(ratio->up) : std::ceil(most_points * lowering);
  const double slower_frame = phases / lowering;
  return {static_cast<std::uint64_t>(phases),
          ratio ? static_cast<double>(ratio->down) : phases * from / to,
          static_cast<std::uint64_t>(reach_frames * slower_frame), 1 / slower_frame, beta};
}

std::vector<double> PolyphaseDesign::prototype() const {
  std::vector<double> h(2 * reach + 1);
  for (std::size_t i = 0; i <= reach; ++i) {
    const double out = static_cast<double>(i) / static_cast<double>(reach);
    h[reach + i] = h[reach - i] = sinc(cutoff * static_cast<double>(i)) * kaiser(out, beta);
  }
  const double gain = static_cast<double>(phases) / std::accumulate(h.begin(), h.end(), 0.0);
  for (double& tap : h) tap *= gain;
  return h;
}

std::uint64_t PolyphaseDesign::lag() const {
  const double next_point = step == std::floor(step) ? 0 : 1;
  return static_cast<std::uint64_t>(std::ceil((static_cast<double>(reach) + next_point) / step));
}

Polyphase::Polyphase(const PolyphaseDesign& design, std::size_t bands)
    : design_(design),
      bands_(bands),
      taps_(2 * design.reach / design.phases + 1),
      // Room for the outputs that are still being added up. They reach from `lag` before the newest
      // input to `lag` after it, and the next frame of input adds some more.
      open_((2 * design.lag() + 2 +
             static_cast<std::size_t>(static_cast<double>(2 * design.phases) / design.step)) *
            bands) {
  const std::vector<double> h = design.prototype();
  std::vector<float> table(design.phases * taps_);
  for (std::size_t i = 0; i < h.size(); ++i)
    table[i % design.phases * taps_ + taps_ - 1 - i / design.phases] = static_cast<float>(h[i]);
  table_ = std::make_shared<const std::vector<float>>(std::move(table));
}

/// `point` is where on the fine grid the filter ends.
void Polyphase::add(std::uint64_t point, double share, std::span<const float> input,
                    std::span<double> sums) const {
  const std::uint64_t end = point / design_.phases + 1;  // Past the newest frame that it takes.
  const std::uint64_t first = std::max(taken_, end - std::min<std::uint64_t>(end, taps_));
  const std::uint64_t last = std::min<std::uint64_t>(end, taken_ + input.size() / bands_);
  if (first >= last) return;
  const float* row_end = table_->data() + (point % design_.phases + 1) * taps_;
  add_weighted({row_end - (end - first), last - first}, &input[(first - taken_) * bands_], share,
               sums);
}

std::size_t Polyphase::run(std::span<const float> input, std::span<float> output) {
  const std::uint64_t taken = taken_ + input.size() / bands_;
  std::size_t count = 0;
  for (std::uint64_t k = written_;; ++k) {
    const long double centre = static_cast<long double>(k) * design_.step;
    const std::uint64_t point = static_cast<std::uint64_t>(centre) + design_.reach;
    if (point / design_.phases + 1 >= taken + taps_) break;  // It starts after this block.

    const auto beyond =
        static_cast<double>(centre - static_cast<long double>(point - design_.reach));
    const std::span<double> sums(&open_[k * bands_ % open_.size()], bands_);
    add(point, 1 - beyond, input, sums);
    if (beyond > 0) add(point + 1, beyond, input, sums);
    if (k > written_ || (point + (beyond > 0 ? 1 : 0)) / design_.phases >= taken) continue;

    for (double& sum : sums) output[count++] = static_cast<float>(std::exchange(sum, 0));
    ++written_;
  }
  taken_ = taken;
  return count / bands_;
}

}  // namespace earflow::dsp
