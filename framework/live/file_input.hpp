#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <thread>

#include "live/live_input.hpp"

namespace earflow {

/// A file that a thread of its own reads ahead, at the given rate.
class FileInput final : public LiveInput {
 public:
  /// A file that `is_watched` falls silent once it is written over, and neither ends nor fails
  /// then. Its new version will take its place.
  FileInput(const std::string& path, double rate, double array_rate = 0, bool is_watched = false);
  ~FileInput() override;

  Format format() const override { return format_; }
  std::size_t read(std::span<float> samples) override;
  void check() const override;
  std::string warning() const override;

 private:
  /// A read from a pipe can block for ever, so the thread is not joined, and shares this.
  struct Shared;
  std::shared_ptr<Shared> shared_;
  Format format_;
  std::atomic<std::uint64_t> late_frames_ = 0;
};

}  // namespace earflow
