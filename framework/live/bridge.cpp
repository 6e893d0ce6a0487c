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
      outbound_(2 * most_waiting(shape) * shape.output_channels) {
  outbound_.push(std::vector<float>(shape.latency * shape.output_channels));
  sem_init(&wake_, 0, 0);
  thread_ = std::thread([this] { serve(); });
}

Bridge::~Bridge() {
  stopping_ = true;
  sem_post(&wake_);
  thread_.join();
  sem_destroy(&wake_);
}

void Bridge::exchange(const float* input, float* output, std::uint32_t frames) {
  const std::span<float> out(output, frames * shape_.output_channels);
  std::size_t got = 0;
  const bool accepted = waiting_frames_ + frames <= most_waiting(shape_);
  if (accepted) {
    inbound_.push({input, frames * shape_.input_channels});
    waiting_frames_ += frames;
    sem_post(&wake_);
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
  std::vector<float> input(shape_.block_frames * shape_.input_channels);
  std::vector<float> output(shape_.block_frames * shape_.output_channels);
  while (!stopping_) {
    const std::size_t frames = std::min<std::size_t>(waiting_frames_, shape_.block_frames);
    if (frames == 0) {
      sem_wait(&wake_);
      continue;
    }
    inbound_.pop(std::span(input).first(frames * shape_.input_channels));
    work_(input.data(), output.data(), static_cast<std::uint32_t>(frames));
    outbound_.push(std::span(output).first(frames * shape_.output_channels));
    waiting_frames_ -= frames;
  }
}

}  // namespace earflow
