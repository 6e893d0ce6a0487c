#include "live/renderer.hpp"

#include <algorithm>

#include "base/peak.hpp"

namespace earflow {

Renderer::Renderer(Ends ends, std::unique_ptr<Stage> first)
    : ends_(std::move(ends)),
      block_frames_(first->plan().block_frames()),
      fade_frames_(static_cast<std::uint32_t>(cross_fade_seconds * first->plan().clock().rate)),
      stages_(std::move(first)),
      heard_(std::size_t{block_frames_} * ends_.input_channels),
      dry_(std::size_t{block_frames_} * ends_.output_channels) {}

void Renderer::check() {
  stages_.free_old_stages();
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
  const std::span<float> heard =
      std::span(heard_).first(std::size_t{frames} * ends_.input_channels);
  std::copy_n(input, heard.size(), heard.data());
  bad_input_ += silence_not_finite(heard);
  if (ends_.input_copy != nullptr) ends_.input_copy->push(heard);

  const std::uint64_t start = stages_.now();
  Stage& stage = stages_.render(heard, frames);
  if (stages_.file_frames() < frames)
    ends_.length = std::min(ends_.length, start + stages_.file_frames());

  for (std::size_t i = 0; i < ends_.recorders.size(); ++i)
    ends_.recorders[i]->push(stage.recorded(i), stage.length_of(i, ends_.length));
  std::ranges::copy(stage.played(), output);
  mix_in_bypass(stage, {output, stage.played().size()});
  if (ends_.length != unknown_length) end_ = ends_.length + stage.plan().latency();
  stage.post_summaries(stages_.now() >= end_);
}

void Renderer::mix_in_bypass(const Stage& stage, std::span<float> output) {
  if (bypass_wanted_ != bypassed_) {
    bypassed_ = !bypassed_;
    dry_share_.move_to(bypassed_ ? 1 : 0, fade_frames_);
  }
  if ((!bypassed_ && !dry_share_.moving()) || stage.routing().inputs.empty()) return;
  const std::span<float> dry = std::span(dry_).first(output.size());
  spread_channels(stage.dry(), stage.dry_channels(), dry, ends_.output_channels);
  blend(output, dry, ends_.output_channels, dry_share_);
}

}  // namespace earflow
