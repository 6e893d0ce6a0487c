#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <thread>
#include <vector>

#include "base/ring.hpp"
#include "live/failure.hpp"
#include "write/writer.hpp"

namespace earflow {

/// Takes frames from the audio thread, and writes them on a thread of its own.
class Recorder {
 public:
  /// The first `latency` frames are left out, so that the file lines up with the input.
  Recorder(const WriteRequest& request, std::uint64_t latency);

  const Format& format() const { return format_; }

  /// On the audio thread. Nothing past `length` frames of the file is kept.
  void push(std::span<const float> samples, std::uint64_t length);

  void check() const { failure_.rethrow(); }
  /// Writes what is left, and puts the file in place. Returns what the user should know.
  std::vector<std::string> finish();

 private:
  void write_waiting();

  std::string path_;
  Format format_;
  std::size_t width_;
  std::uint64_t to_skip_;
  std::uint64_t pushed_ = 0;
  std::atomic<std::uint64_t> lost_ = 0;
  std::unique_ptr<Writer> writer_;
  Ring ring_;
  std::vector<float> chunk_;
  std::uint64_t not_finite_ = 0;
  Failure failure_;
  std::jthread thread_;
};

}  // namespace earflow
