// The start of a WAV file, for the jobs that libsndfile does not do: pipes, and headers that do not
// know their length or contradict themselves.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace earflow {

struct WavHeader {
  enum Tag : std::uint32_t {
    pcm = 1,
    ieee_float = 3,
    a_law = 6,
    mu_law = 7,
    gsm = 0x31,
    mp3 = 0x55
  };

  std::uint32_t tag = 0;
  std::uint32_t channels = 0;
  std::uint32_t rate = 0;
  std::uint32_t sample_bytes = 0;
  /// Nothing if the header has a placeholder, as recorders and pipes leave.
  std::optional<std::uint64_t> data_bytes = {};
  std::size_t data_offset = 0;
  std::uint32_t channel_mask = 0;
  /// Three bytes of each four hold the sample, and the header does not say which.
  bool loosely_packed = false;
  bool is_w64 = false;
};

/// Gives up to that many further bytes of the file.
using ByteSource = std::function<std::string(std::size_t)>;

/// Reads up to the first sample and no further. Nothing, if this is no WAV, RF64 or W64 file.
std::optional<WavHeader> parse_wav_header(const ByteSource& next);

/// What the samples take, as far as the header and the size of the whole file tell.
std::optional<std::uint64_t> true_data_bytes(const WavHeader& header,
                                             std::optional<std::uint64_t> file_bytes);

/// How many bytes `is_wav_trailer` needs.
inline constexpr std::size_t wav_trailer_bytes = 512;
/// Whether `next`, the bytes after the samples' stated end, are a chunk, a tag or padding rather
/// than more samples. `rest` counts them up to the end of the file, where that is known.
bool is_wav_trailer(const WavHeader& header, std::string_view next,
                    std::optional<std::uint64_t> rest);

std::string format_wav_header(const WavHeader& header);

}  // namespace earflow
