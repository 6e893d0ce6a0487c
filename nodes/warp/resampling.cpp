#include "warp/resampling.hpp"

#include <soxr.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace earflow::nodes {
namespace {

/// Room for the resampler's ringing on either side, in a length that is whole at both rates.
std::size_t margin_frames(double from, double to) {
  constexpr double ringing_frames = 256;  // At the lower rate.
  const long common = std::gcd(std::lround(to), std::lround(from));
  const double step = std::round(from / static_cast<double>(common));
  return static_cast<std::size_t>(std::ceil(ringing_frames * std::max(1.0, from / to) / step) *
                                  step);
}

}  // namespace

void resample_responses(LoadedResponses& responses, double rate) {
  const double ratio = rate / responses.rate;
  const std::size_t margin = margin_frames(responses.rate, rate);
  const std::size_t frames = responses.file_frames + 2 * margin;

  const soxr_io_spec_t io = soxr_io_spec(SOXR_FLOAT64_I, SOXR_FLOAT64_I);
  const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_VHQ, 0);
  for (std::vector<double>& taps : responses.channels) {
    std::vector<double> padded(frames);
    // More taps to the second must each be smaller, for the same gain.
    std::transform(taps.begin(), taps.end(), &padded[margin],
                   [&](double tap) { return tap / ratio; });
    taps.assign(static_cast<std::size_t>(static_cast<double>(frames) * ratio), 0);
    if (const soxr_error_t error =
            soxr_oneshot(responses.rate, rate, 1, padded.data(), frames, nullptr, taps.data(),
                         taps.size(), nullptr, &io, &quality, nullptr)) {
      throw std::runtime_error(error);
    }
  }
  for (double& delay : responses.delays) delay *= ratio;
  responses.lead = static_cast<std::size_t>(std::lround(static_cast<double>(margin) * ratio));
  responses.known_hz = 0.455 * std::min(rate, responses.rate);
  responses.rate = rate;
}

double resampling_bytes(const LoadedResponses& responses, double rate) {
  const std::size_t frames = responses.file_frames +
                             (responses.rate == rate ? 0 : 2 * margin_frames(responses.rate, rate));
  return static_cast<double>((responses.channels.size() + 2) * frames * sizeof(double)) *
         std::max(rate / responses.rate, 1.0);
}

}  // namespace earflow::nodes
