#include "runner/gatherer.hpp"

#include <algorithm>

#include "base/formats.hpp"
#include "system/pages.hpp"

namespace earflow {

Gatherer::Gatherer(const Plan& plan, const Lengths* expected) : room_(plan.graph().sinks.size()) {
  for (std::size_t sink = 0; sink < room_.size(); ++sink) {
    outputs_.push_back({plan.sink_signal(sink).format});
    const std::uint64_t frames = expected != nullptr ? expected->of_sink(sink) : 0;
    reserve(sink, frames == unknown_length ? 0 : frames);
  }
}

Gatherer::Gatherer(Format format) : room_(1) {
  outputs_.push_back({std::move(format)});
  reserve(0, 0);
}

void Gatherer::add(std::size_t sink, std::span<const float> samples) {
  RunOutput& output = outputs_[sink];
  const std::size_t frames = output.frames + samples.size() / width_of(output.format);
  if (frames > room_[sink]) reserve(sink, std::max(frames, room_[sink] + room_[sink] / 2));
  output.frames = frames;
  std::ranges::copy(samples, output.samples().last(samples.size()).begin());
}

std::vector<WriteFrames> Gatherer::writers() {
  std::vector<WriteFrames> all;
  for (std::size_t sink = 0; sink < outputs_.size(); ++sink)
    all.emplace_back([this, sink](std::span<const float> samples) { add(sink, samples); });
  return all;
}

std::vector<RunOutput> Gatherer::take() {
  for (std::size_t sink = 0; sink < outputs_.size(); ++sink) {
    if (room_[sink] > outputs_[sink].frames) reserve(sink, outputs_[sink].frames);
  }
  return std::move(outputs_);
}

/// realloc moves a large block by its pages, without a copy.
void Gatherer::reserve(std::size_t sink, std::size_t frames) {
  RunOutput& output = outputs_[sink];
  const std::size_t frame_bytes = width_of(output.format) * sizeof(float);
  if (frames > SIZE_MAX / frame_bytes) throw std::bad_alloc();
  const std::size_t bytes = std::max(frames * frame_bytes, sizeof(float));
  float* old = output.memory.release();
  auto* moved = static_cast<float*>(std::realloc(old, bytes));
  output.memory.reset(moved != nullptr ? moved : old);
  if (moved == nullptr) throw std::bad_alloc();
  room_[sink] = frames;
  prefer_huge_pages({reinterpret_cast<std::byte*>(moved), bytes});
}

}  // namespace earflow
