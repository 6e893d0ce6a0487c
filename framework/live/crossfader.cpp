#include "live/crossfader.hpp"

#include <algorithm>
#include <utility>

namespace earflow {

void blend(std::span<float> samples, std::span<const float> other, std::size_t width, Ramp& share) {
  for (std::size_t row = 0; row < samples.size(); row += width) {
    const float part = share.next();
    for (std::size_t i = row; i < row + width; ++i) {
      samples[i] = part == 1 ? other[i] : samples[i] + part * (other[i] - samples[i]);
    }
  }
}

Crossfader::Crossfader(std::unique_ptr<Stage> first)
    : fade_frames_(static_cast<std::uint32_t>(cross_fade_seconds * first->plan().clock().rate)),
      current_(first.get()) {
  stages_.push_back(std::move(first));
}

void Crossfader::fade_to(std::unique_ptr<Stage> stage) {
  const bool replaces_one = waiting_.exchange(nullptr) != nullptr;
  if (replaces_one) stages_.pop_back();
  waiting_ = stages_.emplace_back(std::move(stage)).get();
}

void Crossfader::free_old_stages() {
  for (const Stage* current = current_; stages_.front().get() != current;) stages_.pop_front();
}

Stage& Crossfader::render(std::span<const float> input, std::uint32_t frames) {
  choose_stages();
  Stage& stage = *current_;
  stage.render(input, now_, frames);
  if (incoming_ != nullptr) incoming_->render(input, now_, frames);
  if (incoming_ != nullptr && now_ >= fade_start_) cross_fade(frames);
  now_ += frames;
  return stage;
}

std::size_t Crossfader::file_frames() const {
  return std::max(current_.load()->file_frames(),
                  incoming_ != nullptr ? incoming_->file_frames() : 0);
}

void Crossfader::choose_stages() {
  if (incoming_ != nullptr && !fade_.moving()) current_ = std::exchange(incoming_, nullptr);
  if (incoming_ != nullptr) return;
  incoming_ = waiting_.exchange(nullptr);
  if (incoming_ == nullptr) return;
  fade_start_ = now_ + incoming_->settling_frames() + fade_frames_;
  fade_ = Ramp(0);
  fade_.move_to(1, fade_frames_);
}

void Crossfader::cross_fade(std::uint32_t frames) {
  const auto mix = [&](std::span<float> old, std::span<const float> coming) {
    Ramp share = fade_;
    blend(old, coming, old.size() / frames, share);
  };
  const auto is_in_step = [](const Stage& one, std::size_t recording) {
    const Plan& plan = one.plan();
    return plan.sink_signal(one.routing().recorded[recording].sink).format.rate ==
           plan.clock().rate;
  };
  Stage& stage = *current_;
  mix(stage.played(), incoming_->played());
  for (std::size_t i = 0; i < stage.routing().recorded.size(); ++i) {
    // At another rate the two graphs' frames are not in step, so such a recording just switches.
    if (is_in_step(stage, i) && is_in_step(*incoming_, i))
      mix(stage.recorded(i), incoming_->recorded(i));
  }
  for (std::uint32_t frame = 0; frame < frames; ++frame) fade_.next();
}

}  // namespace earflow
