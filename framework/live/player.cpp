#include "live/player.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "base/peak.hpp"

namespace earflow {
namespace {

constexpr double fade_in_seconds = 0.02;
constexpr double fade_out_seconds = 0.05;

/// For a meter that one thread raises and another takes.
void raise_to(std::atomic<float>& meter, float value) {
  if (value > meter.load(std::memory_order_relaxed)) meter.store(value, std::memory_order_relaxed);
}

}  // namespace

Player::Player(const Renderer::Ends& ends, std::unique_ptr<Stage> first, std::size_t buffer_frames)
    : rate_(first->plan().clock().rate),
      input_channels_(ends.input_channels),
      buffer_frames_(buffer_frames),
      renderer_(ends, std::move(first)),
      output_peaks_(ends.output_channels) {
  volume_.move_to(1, static_cast<std::uint32_t>(fade_in_seconds * rate_));
  if (buffer_frames == 0) return;
  bridge_.emplace(Bridge::Shape{ends.input_channels, ends.output_channels,
                                renderer_.newest().plan().block_frames(), buffer_frames},
                  [this](const float* input, float* output, std::uint32_t frames) {
                    render(input, output, frames);
                  });
}

void Player::process(const float* input, float* output, std::uint32_t frames) noexcept {
  raise_to(input_peak_, peak({input, frames * input_channels_}));
  bridge_ ? bridge_->exchange(input, output, frames) : render(input, output, frames);
  const std::span<float> samples(output, frames * output_peaks_.size());
  protect(samples);
  fade(samples, frames);
  frames_ += frames;
}

void Player::render(const float* input, float* output, std::uint32_t frames) {
  const auto start = std::chrono::steady_clock::now();
  renderer_.render(input, output, frames);
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
  raise_to(load_, static_cast<float>(taken.count() * rate_ / frames));
}

void Player::protect(std::span<float> output) {
  not_finite_ += silence_not_finite(output);
  const std::size_t channels = output_peaks_.size();
  std::uint64_t clipped = 0;
  for (std::size_t channel = 0; channel < channels; ++channel) {
    float highest = 0;
    for (std::size_t i = channel; i < output.size(); i += channels) {
      highest = std::max(highest, std::abs(output[i]));
      clipped += std::abs(output[i]) > 1 ? 1 : 0;
      output[i] = std::clamp(output[i], -1.0F, 1.0F);
    }
    raise_to(output_peaks_[channel], highest);
  }
  clipped_ += clipped;
}

void Player::fade(std::span<float> output, std::uint32_t frames) {
  const std::uint64_t end = renderer_.end();
  if (!fading_ && (stopping_ || (end != unknown_length && frames_ >= end + buffer_frames_))) {
    fading_ = true;
    volume_.move_to(0, static_cast<std::uint32_t>(fade_out_seconds * rate_));
  }
  if (!fading_ && (!volume_.moving() || frames_ + frames <= buffer_frames_)) return;
  if (!volume_.moving()) frames_since_end_ += frames;
  const std::size_t channels = output_peaks_.size();
  for (std::size_t frame = 0; frame < frames; ++frame) {
    const float volume = volume_.next();
    for (float& sample : output.subspan(frame * channels, channels)) sample *= volume;
  }
}

Meters Player::read_meters() {
  Meters meters{frames_,
                input_peak_.exchange(0),
                {},
                load_.exchange(0),
                bridge_ ? bridge_->late_blocks() : 0,
                clipped_,
                not_finite_ + renderer_.bad_input()};
  for (std::atomic<float>& level : output_peaks_) meters.output_peaks.push_back(level.exchange(0));
  return meters;
}

}  // namespace earflow
