#pragma once

#include <atomic>
#include <cstdint>
#include <utility>

#include "live/devices/device.hpp"

namespace earflow {

/// One open direction of a device, with a thread that calls back for each block of interleaved
/// floats. Closing it hangs if its server does.
class BlockStream {
 public:
  /// Left to itself, PulseAudio buffers 170 ms.
  static constexpr unsigned output_blocks = 4;
  static constexpr int real_time_priority = 10;

  BlockStream(std::uint32_t block_frames, AudioCallback callback)
      : block_frames_(block_frames), callback_(std::move(callback)) {}
  BlockStream(const BlockStream&) = delete;
  BlockStream& operator=(const BlockStream&) = delete;
  virtual ~BlockStream() = default;

  virtual void start() = 0;

  std::uint32_t block_frames() const { return block_frames_; }
  /// It is broken, and will not recover by itself.
  bool has_failed() const { return has_failed_; }
  std::uint64_t xruns() const { return xruns_; }

 protected:
  std::uint32_t block_frames_;
  AudioCallback callback_;
  std::atomic<bool> has_failed_ = false;
  std::atomic<std::uint64_t> xruns_ = 0;
};

}  // namespace earflow
