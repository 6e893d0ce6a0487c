#include "bands/dsp/limiter.hpp"

#include <cmath>

#include "dsp/between_samples.hpp"
#include "dsp/fir_kernels.hpp"
#include "dsp/mixing.hpp"

namespace earflow::dsp {

/// Meters disagree about sound near the Nyquist frequency. So there are filters as short as a
/// meter's, and longer ones at finer steps, which come nearer to the wave itself.
struct PeakFinder::Filters {
  Filters() {
    constexpr Oversampling fine{.factor = 8, .taps = 2 * latency, .beta = 5};
    for (const Oversampling& kind : {true_peak_meter, fine}) {
      for (std::size_t phase = 1; phase < kind.factor; ++phase) {
        float sum = 0;
        for (const float tap : all.emplace_back(kind.filter(phase))) sum += std::abs(tap);
        most_gain = std::max(most_gain, sum);
      }
    }
  }

  std::vector<std::vector<float>> all;
  float most_gain = 1;  ///< Of a peak over the largest sample.
};

PeakFinder::PeakFinder() {
  static const auto shared = std::make_shared<const Filters>();
  filters_ = shared;
}

void PeakFinder::run(std::span<const float> input, float matters, float* peaks) {
  float* const now = &recent_[2 * latency];
  while (!input.empty()) {
    const std::size_t count = std::min(input.size(), piece);
    std::copy_n(input.begin(), count, now);
    const float harmless = matters / filters_->most_gain;
    if (std::any_of(recent_.data(), now + count, [=](float x) { return std::abs(x) > harmless; })) {
      std::array<float, piece> between;
      keep_peaks(now - latency, {peaks, count});
      for (const std::vector<float>& taps : filters_->all) {
        convolve_directly(taps, now - (latency - taps.size() / 2), count, between.data());
        keep_peaks(between.data(), {peaks, count});
      }
    }
    std::copy_n(&recent_[count], 2 * latency, recent_.begin());
    input = input.subspan(count);
    peaks += count;
  }
}

LimiterGain::LimiterGain(std::size_t lookahead)
    : average_frames_(lookahead / 2 + 1),
      held_(latency() + neighbours + 1),
      averages_{SlidingMean(average_frames_), SlidingMean(average_frames_)} {}

void LimiterGain::move_to(double ceiling, double release, std::uint32_t frames) {
  constexpr double margin = 0.999;  // For rounding, and for a gain that moves near a peak.
  wanted_ceiling_ = static_cast<float>(margin * ceiling);
  ceiling_.move_to(wanted_ceiling_, frames);
  release_ = release;
}

void LimiterGain::run(std::span<float> peaks) {
  constexpr double arrived = 1e-9;  // Far below what a float gain can show.
  for (float& value : peaks) {
    const float ceiling = ceiling_.next();
    const double allowed = held_.next(value > ceiling ? ceiling / value : 1);
    gain_ = allowed - gain_ < arrived ? allowed : gain_ + release_ * (allowed - gain_);
    value = static_cast<float>(averages_[1].next(averages_[0].next(gain_)));
  }
}

}  // namespace earflow::dsp
