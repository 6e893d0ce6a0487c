#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <thread>
#include <vector>

#include "base/ring.hpp"
#include "live/failure.hpp"
#include "runner/trimming.hpp"
#include "write/writer.hpp"

namespace earflow {

/// How a recording has ended.
struct Take {
  std::string path;  ///< Where it is, or "" if nothing could be kept.
  double seconds = 0;
  std::vector<std::string> warnings = {};
  std::string error = {};
};

/// Takes frames from the audio thread, and writes them on a thread of its own.
class Recorder {
 public:
  /// The first `latency` frames are left out, so that the file lines up with the input.
  Recorder(WriteRequest request, std::uint64_t latency);

  const std::string& path() const { return path_; }
  const Format& format() const { return format_; }

  /// On the audio thread. Nothing past `length` frames of the file is kept.
  void push(std::span<const float> samples, std::uint64_t length);

  void check() const { failure_.rethrow(); }
  /// Where the file is for now, or "" if it appears only at the end.
  std::string partial_path() const { return writer_ ? writer_->partial_path() : ""; }
  /// Writes what is left, and puts the file in place. A take that is not `whole` replaces no older
  /// file, and stays at its partial path instead.
  Take finish(bool whole = true);

 private:
  void write_waiting();

  std::string path_;
  Format format_;
  std::size_t width_;
  Trimmer trimmer_;
  std::atomic<std::uint64_t> lost_ = 0;
  Reservation memory_;
  std::unique_ptr<Writer> writer_;
  Ring ring_;
  std::vector<float> chunk_;
  std::uint64_t not_finite_ = 0;
  std::uint64_t written_ = 0;
  Failure failure_;
  std::jthread thread_;
};

}  // namespace earflow
