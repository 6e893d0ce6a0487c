#pragma once

#include <atomic>
#include <cstdint>

namespace earflow {

/// One open direction of a device, with a thread that calls back for each block of interleaved
/// floats. Closing it hangs if its server does.
class BlockStream {
 public:
  /// Left to itself, PulseAudio buffers 170 ms.
  static constexpr unsigned output_blocks = 4;
  static constexpr int real_time_priority = 10;

  BlockStream() = default;
  BlockStream(const BlockStream&) = delete;
  BlockStream& operator=(const BlockStream&) = delete;
  virtual ~BlockStream() = default;

  virtual std::uint32_t block_frames() const = 0;
  virtual void start() = 0;

  /// It is broken, and will not recover by itself.
  bool has_failed() const { return has_failed_; }
  std::uint64_t xruns() const { return xruns_; }

 protected:
  std::atomic<bool> has_failed_ = false;
  std::atomic<std::uint64_t> xruns_ = 0;
};

}  // namespace earflow
