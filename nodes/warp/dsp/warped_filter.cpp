#include "warp/dsp/warped_filter.hpp"

#include <algorithm>
#include <cmath>

#include "warp/dsp/polynomial.hpp"
#include "warp/dsp/warping.hpp"

namespace earflow::dsp {

void WarpedFilter::scale(double gain) {
  if (!sections.empty()) sections[0].scale(gain);
  for (double& tap : taps) tap *= gain;
}

Complex WarpedFilter::response_at(double omega) const {
  const Complex recursive = response_of(sections, omega);
  if (taps.empty()) return recursive;
  return recursive * polynomial_at(taps, std::polar(1.0, -warped_frequency(omega, lambda)));
}

std::size_t WarpedFilter::ring_frames() const {
  double radius = taps.empty() ? 0 : std::abs(lambda);
  for (const Biquad& s : sections) radius = std::max(radius, s.pole_radius());
  const double slowest_all_pass = (1 + std::abs(lambda)) / (1 - std::abs(lambda));
  return 2 * sections.size() +
         static_cast<std::size_t>(std::log(1e6) / (1 - radius) +
                                  1.5 * slowest_all_pass * static_cast<double>(taps.size()));
}

std::size_t WarpedRunner::follow(const WarpedRunner& /*playing*/, const WarpedFilter& filter) {
  constexpr std::size_t settling_frames = 512;  // What rings for longer is hidden by the fade.
  use(filter);
  std::fill(state_.begin(), state_.end(), 0.0);
  return settling_frames;
}

void WarpedRunner::run(std::span<const float> input, std::span<float> output) {
  const double lambda = filter_->lambda;
  for (std::size_t n = 0; n < input.size(); ++n) {
    double* state = state_.data();
    double x = input[n];
    double y = filter_->taps.empty() ? x : 0;
    for (const double tap : filter_->taps) {
      y += tap * x;
      const double passed = *state - lambda * x;
      *state++ = x + lambda * passed;
      x = passed;
    }
    for (const Biquad& s : filter_->sections) {
      x = y;
      y = s.b0 * x + state[0];
      state[0] = s.b1 * x + state[1] - s.a1 * y;
      state[1] = s.b2 * x - s.a2 * y;
      state += 2;
    }
    output[n] = static_cast<float>(y);
  }
}

}  // namespace earflow::dsp
