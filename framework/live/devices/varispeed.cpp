#include "live/devices/varispeed.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace earflow {
namespace {

constexpr std::size_t varispeed_taps = 2 * Varispeed::reach;
constexpr std::size_t varispeed_phases = 256;

}  // namespace

Varispeed::Varispeed(std::size_t channels, std::size_t block_frames)
    : channels_(channels),
      block_frames_(block_frames),
      input_((varispeed_taps + block_frames + block_frames / 100 + 2) * channels),
      output_(block_frames * channels) {
  constexpr double kaiser_beta = 9;  // Errors stay 90 dB down, up to 87% of the Nyquist frequency.
  for (std::size_t phase = 0; phase <= varispeed_phases; ++phase) {
    for (std::size_t tap = 0; tap < varispeed_taps; ++tap) {
      const double x =
          static_cast<double>(tap + 1) - reach - static_cast<double>(phase) / varispeed_phases;
      const double window =
          std::cyl_bessel_i(0, kaiser_beta * std::sqrt(1 - x * x / (reach * reach))) /
          std::cyl_bessel_i(0, kaiser_beta);
      const double angle = std::numbers::pi * x;
      kernels_.push_back(static_cast<float>(x == 0 ? 1 : window * std::sin(angle) / angle));
    }
  }
}

std::span<float> Varispeed::room(double speed) {
  speed_ = speed;
  taken_ = static_cast<std::size_t>(phase_ + speed * static_cast<double>(block_frames_));
  return std::span(input_).subspan(varispeed_taps * channels_, taken_ * channels_);
}

std::span<const float> Varispeed::block() {
  const bool is_exact = speed_ == 1 && phase_ == 0;
  if (is_exact) std::copy_n(&input_[(reach - 1) * channels_], output_.size(), output_.begin());
  for (std::size_t frame = 0; frame < block_frames_ && !is_exact; ++frame) {
    const double place = phase_ + speed_ * static_cast<double>(frame);
    const double phase = (place - std::floor(place)) * varispeed_phases;
    const float* kernel = &kernels_[static_cast<std::size_t>(phase) * varispeed_taps];
    const auto share = static_cast<float>(phase - std::floor(phase));
    std::array<float, varispeed_taps> weights{};
    for (std::size_t tap = 0; tap < varispeed_taps; ++tap)
      weights[tap] = kernel[tap] + share * (kernel[tap + varispeed_taps] - kernel[tap]);
    for (std::size_t channel = 0; channel < channels_; ++channel) {
      const float* samples = &input_[static_cast<std::size_t>(place) * channels_ + channel];
      float sum = 0;
      for (std::size_t tap = 0; tap < varispeed_taps; ++tap)
        sum += weights[tap] * samples[tap * channels_];
      output_[frame * channels_ + channel] = sum;
    }
  }
  phase_ += speed_ * static_cast<double>(block_frames_) - static_cast<double>(taken_);
  phase_ = std::max(phase_, 0.0);
  if (taken_ > 0)
    std::copy_n(&input_[taken_ * channels_], varispeed_taps * channels_, input_.begin());
  return output_;
}

}  // namespace earflow
