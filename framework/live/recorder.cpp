#include "live/recorder.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "base/formats.hpp"
#include "base/peak.hpp"
#include "base/text.hpp"

namespace earflow {
namespace {

/// Returns the size of the ring, in samples: four seconds, unless that is more than 128 MiB.
std::size_t reserve_ring(const Format& format, std::size_t width, Reservation& memory) {
  const std::size_t samples =
      std::min(static_cast<std::size_t>(4 * format.rate) + 1, (std::size_t{32} << 20) / width) *
      width;
  memory.add(static_cast<double>(samples * sizeof(float)), "with the recording");
  return samples;
}

std::unique_ptr<Writer> open_take(WriteRequest request) {
  request.is_take = true;
  return open_writer(request);
}

}  // namespace

Recorder::Recorder(WriteRequest request, std::uint64_t latency)
    : path_(request.path),
      format_(request.format),
      width_(width_of(format_)),
      trimmer_(format_, latency),
      memory_(request.budget),
      writer_(open_take(std::move(request))),
      ring_(reserve_ring(format_, width_, memory_)),
      chunk_((65536 / width_ + 1) * width_),
      thread_([this](const std::stop_token& stop) {
        while (!stop.stop_requested() && failure_.guard([&] { write_waiting(); })) {
          std::this_thread::sleep_for(std::chrono::milliseconds(10));
        }
      }) {}

void Recorder::push(std::span<const float> samples, std::uint64_t length) {
  samples = trimmer_.pass(samples, length);
  if (!ring_.push(samples)) lost_ += samples.size() / width_;
}

void Recorder::write_waiting() {
  while (const std::size_t count = ring_.pop(chunk_)) {
    const std::span<float> samples = std::span(chunk_).first(count);
    not_finite_ += silence_not_finite(samples);
    if (!writer_) continue;
    writer_->write(samples);
    writer_->checkpoint();
    written_ += count / width_;
  }
}

Take Recorder::finish(bool whole) {
  thread_ = {};
  if (!writer_) return {};
  Take take{written_ > 0 ? partial_path() : ""};
  try {
    check();
    write_waiting();
    writer_->finish();
    std::error_code ignored;
    if ((whole && lost_ == 0) || partial_path().empty() ||
        !std::filesystem::exists(path_, ignored)) {
      writer_->commit();
      take.path = path_;
    }
  } catch (const std::runtime_error& error) {
    take.error = error.what();
  }
  take.seconds = static_cast<double>(written_) / format_.rate;

  std::vector<std::string>& warnings = take.warnings;
  const auto warn = [&](std::uint64_t count, const char* noun, const char* what) {
    if (count > 0)
      warnings.push_back(fmt::format("in {}, {} {}", quote(path_), count_of(count, noun), what));
  };
  warn(lost_, "frame", "could not be written in time and are missing");
  warn(not_finite_, "sample", "were not finite and became 0");
  warn(writer_->clipped(), "sample", "clipped");
  if (!writer_->warning().empty()) warnings.push_back(writer_->warning());
  return take;
}

}  // namespace earflow
