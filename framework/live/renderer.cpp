#include "live/renderer.hpp"

#include <algorithm>

#include "base/peak.hpp"

namespace earflow {
namespace {

constexpr double fade_seconds = 0.05;

/// Moves each frame of `samples` towards `other` by the ramp's share, exactly so at 1.
void blend(std::span<float> samples, std::span<const float> other, std::size_t width, Ramp& share) {
  for (std::size_t row = 0; row < samples.size(); row += width) {
    const float part = share.next();
    for (std::size_t i = row; i < row + width; ++i) {
      samples[i] = part == 1 ? other[i] : samples[i] + part * (other[i] - samples[i]);
    }
  }
}

}  // namespace

Renderer::Renderer(Ends ends, std::unique_ptr<Stage> first)
    : ends_(std::move(ends)),
      clock_(first->plan().clock()),
      block_frames_(first->plan().block_frames()),
      fade_frames_(static_cast<std::uint32_t>(fade_seconds * clock_.rate)),
      wanted_(first.get()),
      current_(first.get()),
      inputs_(1 + ends_.files.size()),
      dry_(std::size_t{block_frames_} * ends_.output_channels) {
  stages_.push_back(std::move(first));
  buffers_.emplace_back(std::size_t{block_frames_} * ends_.input_channels);
  for (const LiveInput* file : ends_.files)
    buffers_.emplace_back(std::size_t{block_frames_} * file->format().channels);
}

void Renderer::fade_to(std::unique_ptr<Stage> stage) {
  wanted_ = stages_.emplace_back(std::move(stage)).get();
}

void Renderer::check() {
  for (const Stage* current = current_; stages_.front().get() != current;) stages_.pop_front();
  failure_.rethrow();
}

void Renderer::render(const float* input, float* output, std::uint32_t frames) noexcept {
  std::fill_n(output, std::size_t{frames} * ends_.output_channels, 0.0F);
  failure_.guard([&] {
    for (std::size_t done = 0; done < frames; done += block_frames_) {
      render_block(input + done * ends_.input_channels, output + done * ends_.output_channels,
                   std::min(block_frames_, static_cast<std::uint32_t>(frames - done)));
    }
  });
}

void Renderer::render_block(const float* input, float* output, std::uint32_t frames) {
  read_inputs(input, frames);
  Stage& stage = *current_;
  // A new graph runs unheard at first. If a still newer one comes in that time, it takes its place.
  if (Stage* wanted = wanted_;
      wanted != &stage && wanted != incoming_ && (incoming_ == nullptr || now_ <= fade_start_)) {
    incoming_ = wanted;
    fade_start_ = now_ + wanted->settling_frames() + fade_frames_;
    fade_ = Ramp(0);
    fade_.move_to(1, fade_frames_);
  }
  stage.render(inputs_, frames);
  if (incoming_ != nullptr) cross_fade(frames);

  for (std::size_t i = 0; i < ends_.recorders.size(); ++i)
    ends_.recorders[i]->push(stage.output(i), stage.length_of(i, ends_.length));
  if (stage.routing().outputs.size() > ends_.recorders.size()) {
    const std::span<const float> played = stage.output(ends_.recorders.size());
    std::copy(played.begin(), played.end(), output);
    mix_in_bypass({output, played.size()});
  }
  now_ += frames;
  if (ends_.length != unknown_length) end_ = ends_.length + stage.plan().latency();
  stage.post_summaries(now_ >= end_);
  // Once `current_` has changed, the control thread may free `stage`. So this comes last.
  if (incoming_ != nullptr && !fade_.moving()) current_ = std::exchange(incoming_, nullptr);
}

void Renderer::read_inputs(const float* input, std::uint32_t frames) {
  const std::span<float> heard =
      std::span(buffers_[0]).first(std::size_t{frames} * ends_.input_channels);
  std::copy_n(input, heard.size(), heard.data());
  bad_input_ += silence_not_finite(heard);
  inputs_[0] = heard;
  if (ends_.input_copy != nullptr) ends_.input_copy->push(heard);

  std::size_t longest = ends_.files.empty() ? frames : 0;
  for (std::size_t i = 0; i < ends_.files.size(); ++i) {
    const std::size_t channels = buffers_[i + 1].size() / block_frames_;
    const std::span<float> room = std::span(buffers_[i + 1]).first(frames * channels);
    const std::size_t got = ends_.files[i]->read(room);
    inputs_[i + 1] = room.first(got * channels);
    longest = std::max(longest, got);
  }
  if (longest < frames) ends_.length = std::min(ends_.length, now_ + longest);
}

void Renderer::cross_fade(std::uint32_t frames) {
  incoming_->render(inputs_, frames);
  if (now_ < fade_start_) return;
  Stage& stage = *current_;
  for (std::size_t i = 0; i < stage.routing().outputs.size(); ++i) {
    // At another rate the two graphs' frames are not in step, so such a recording just switches.
    if (stage.plan().sink_signal(stage.routing().outputs[i].sink).format.rate != clock_.rate)
      continue;
    Ramp share = fade_;
    blend(stage.output(i), incoming_->output(i), stage.output(i).size() / frames, share);
  }
  for (std::uint32_t frame = 0; frame < frames; ++frame) fade_.next();
}

void Renderer::mix_in_bypass(std::span<float> output) {
  if (bypass_wanted_ != bypassed_) {
    bypassed_ = !bypassed_;
    dry_share_.move_to(bypassed_ ? 1 : 0, fade_frames_);
  }
  const Routing& routing = current_.load()->routing();
  if ((!bypassed_ && !dry_share_.moving()) || routing.input_of_source.empty()) return;
  const std::size_t input = routing.input_of_source[routing.dry_source];
  const std::span<float> dry = std::span(dry_).first(output.size());
  spread_channels(inputs_[input], buffers_[input].size() / block_frames_, dry,
                  ends_.output_channels);
  blend(output, dry, ends_.output_channels, dry_share_);
}

}  // namespace earflow
