#include "live/bridge.hpp"

#include <algorithm>

namespace earflow {
namespace {

/// How far the worker may fall behind before input is dropped.
std::size_t most_waiting(const Bridge::Shape& shape) {
  return 4 * (shape.latency + shape.block_frames);
}

}  // namespace

Bridge::Bridge(const Shape& shape, Work work)
    : shape_(shape),
      work_(std::move(work)),
      inbound_(most_waiting(shape) * shape.input_channels),
      outbound_(2 * most_waiting(shape) * shape.output_channels),
      input_(shape.block_frames * shape.input_channels),
      output_(shape.block_frames * shape.output_channels),
      helper_([this] { serve(); }) {
  outbound_.push(std::vector<float>(shape.latency * shape.output_channels));
}

void Bridge::exchange(const float* input, float* output, std::uint32_t frames) {
  const std::span<float> out(output, frames * shape_.output_channels);
  std::size_t got = 0;
  const bool accepted = waiting_frames_ + frames <= most_waiting(shape_);
  if (accepted) {
    inbound_.push({input, frames * shape_.input_channels});
    waiting_frames_ += frames;
    helper_.ask();
    while (overdue_samples_ > 0 && outbound_.size() > 0) {
      overdue_samples_ -= outbound_.pop(out.first(std::min(out.size(), overdue_samples_)));
    }
    got = overdue_samples_ == 0 ? outbound_.pop(out) : 0;
    overdue_samples_ += out.size() - got;
  }
  std::fill(out.data() + got, out.data() + out.size(), 0.0F);
  if (!accepted || got < out.size()) ++late_blocks_;
}

void Bridge::serve() {
  while (!stopping_ && waiting_frames_ > 0) {
    const std::size_t frames = std::min<std::size_t>(waiting_frames_, shape_.block_frames);
    inbound_.pop(std::span(input_).first(frames * shape_.input_channels));
    work_(input_.data(), output_.data(), static_cast<std::uint32_t>(frames));
    outbound_.push(std::span(output_).first(frames * shape_.output_channels));
    waiting_frames_ -= frames;
  }
}

}  // namespace earflow
