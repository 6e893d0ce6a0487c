#pragma once

#include <earflow/format.hpp>

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "read/decoder.hpp"
#include "read/scale_watch.hpp"

namespace earflow {

/// Streams an audio file or an array of NumPy's, or with "-" standard input.
/// Failures throw a FileError.
class AudioReader {
 public:
  /// Messages call the file `shown_name`, if one is given. `array_rate` is for a .npy file.
  explicit AudioReader(const std::string& path, const std::string& shown_name = "",
                       double array_rate = 0);
  AudioReader(const AudioReader&) = delete;
  AudioReader& operator=(const AudioReader&) = delete;

  const Format& format() const { return format_; }
  /// Fails for an array of bands or levels, or one at no rate of audio.
  void require_audio() const;
  /// What the file promises. It may give less.
  std::optional<std::uint64_t> expected_frames() const { return decoder_->promised_frames; }
  std::uint64_t frames_read() const { return frames_read_; }

  /// Fills `samples` with interleaved frames and returns how many; fewer only at the end.
  /// A NaN or an infinity is a failure.
  std::size_t read(std::span<float> samples);

  /// Once the end has been read: what the user should know about it, or "".
  std::string warning() const;

 private:
  void open_decoder(const std::string& path, double array_rate);
  void spool(const std::string& consumed);
  [[noreturn]] void fail(const std::string& cause) const;

  std::string name_;  // For messages.
  Descriptor file_;
  std::unique_ptr<Decoder> decoder_;
  Format format_;
  ScaleWatch scale_{Format{}};
  std::uint64_t frames_read_ = 0;
  bool ended_ = false;
};

}  // namespace earflow
