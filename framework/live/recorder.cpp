#include "live/recorder.hpp"

#include <fmt/format.h>

#include "base/peak.hpp"
#include "base/text.hpp"

namespace earflow {
namespace {

/// Four seconds, unless that is more than 128 MiB.
std::size_t ring_size(const Format& format, std::size_t width) {
  return std::min(static_cast<std::size_t>(4 * format.rate) + 1, (std::size_t{32} << 20) / width) *
         width;
}

}  // namespace

Recorder::Recorder(const WriteRequest& request, std::uint64_t latency)
    : path_(request.path),
      format_(request.format),
      width_(std::size_t{format_.channels} * format_.bands),
      to_skip_(latency),
      writer_(open_writer(request)),
      ring_(ring_size(format_, width_)),
      chunk_((65536 / width_ + 1) * width_),
      thread_([this](const std::stop_token& stop) {
        while (!stop.stop_requested() && failure_.guard([&] { write_waiting(); })) {
          std::this_thread::sleep_for(std::chrono::milliseconds(10));
        }
      }) {}

void Recorder::push(std::span<const float> samples, std::uint64_t length) {
  const std::uint64_t skipped = std::min(to_skip_, samples.size() / width_);
  const std::uint64_t frames =
      std::min(samples.size() / width_ - skipped, length - std::min(length, pushed_));
  to_skip_ -= skipped;
  pushed_ += frames;
  if (!ring_.push(samples.subspan(skipped * width_, frames * width_))) lost_ += frames;
}

void Recorder::write_waiting() {
  while (const std::size_t count = ring_.pop(chunk_)) {
    const std::span<float> samples = std::span(chunk_).first(count);
    not_finite_ += silence_not_finite(samples);
    if (writer_) writer_->write(samples);
  }
}

std::vector<std::string> Recorder::finish() {
  thread_ = {};
  check();
  write_waiting();
  if (!writer_) return {};
  writer_->finish();
  writer_->commit();

  std::vector<std::string> warnings;
  const auto warn = [&](std::uint64_t count, const char* noun, const char* what) {
    if (count > 0)
      warnings.push_back(fmt::format("in {}, {} {}", quote(path_), count_of(count, noun), what));
  };
  warn(lost_, "frame", "could not be written in time and are missing");
  warn(not_finite_, "sample", "were not finite and became 0");
  warn(writer_->clipped(), "sample", "clipped");
  if (!writer_->warning().empty()) warnings.push_back(writer_->warning());
  return warnings;
}

}  // namespace earflow
