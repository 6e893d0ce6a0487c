#pragma once

#include <earflow/format.hpp>

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "io/descriptor.hpp"
#include "io/wav_header.hpp"

struct sf_private_tag;

namespace earflow {

/// Streams an audio file, or with "-" standard input. Failures throw std::runtime_error.
class AudioReader {
 public:
  /// Messages call the file `shown_name`, if one is given.
  explicit AudioReader(const std::string& path, const std::string& shown_name = "");
  AudioReader(const AudioReader&) = delete;
  AudioReader& operator=(const AudioReader&) = delete;
  ~AudioReader();

  const Format& format() const { return format_; }
  /// What the file promises. It may give less.
  std::optional<std::uint64_t> expected_frames() const { return expected_; }
  std::uint64_t frames_read() const { return frames_read_; }

  /// Fills `samples` with interleaved frames and returns how many; fewer only at the end.
  /// A NaN or an infinity is a failure.
  std::size_t read(std::span<float> samples);

  /// Once the end has been read: what the user should know about it, or "".
  std::string warning() const;

 private:
  struct RawStream;

  void open_raw(const WavHeader& header, int encoding, std::optional<std::uint64_t> bytes);
  void open_container();
  void spool(const std::string& consumed);
  [[noreturn]] void fail(const std::string& cause) const;

  std::string name_;  // For messages.
  Descriptor file_;
  std::unique_ptr<RawStream> raw_;
  std::unique_ptr<sf_private_tag, int (*)(sf_private_tag*)> handle_;
  Format format_;
  std::optional<std::uint64_t> expected_;
  std::uint64_t frames_read_ = 0;
  bool cut_short_ = false;
};

}  // namespace earflow
