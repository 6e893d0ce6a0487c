#pragma once

#include <cstdint>
#include <earflow/format.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "system/descriptor.hpp"

namespace earflow {

/// What ffmpeg says while it runs with `-loglevel level+info` and the filter ashowinfo.
class FfmpegLog {
 public:
  /// A packet as it was decoded, before any conversion. It is logged before its samples are
  /// written.
  struct Packet {
    Format format;
    std::string layout;                     ///< As in "5.1(side)". Empty if it has none.
    std::optional<std::int64_t> timestamp;  ///< In frames.
    std::int64_t frames = 0;
  };

  FfmpegLog();
  /// For ffmpeg's standard error. It is a file in memory, so ffmpeg never waits for it to be read.
  int descriptor() const { return file_.get(); }

  /// Takes in the lines that have come since the last call, and returns the packets among them.
  std::vector<Packet> read();

  /// The first line that tells of a fault, without the labels before it.
  std::string complaint;
  /// ffmpeg is not sure what kind of file it has.
  bool is_guessing = false;
  /// ffmpeg has summed up its work, and was neither interrupted nor has given up.
  bool has_finished = false;

 private:
  void take_message(std::string_view line);

  Descriptor file_;
  std::uint64_t position_ = 0;
  std::string unfinished_line_;
};

}  // namespace earflow
