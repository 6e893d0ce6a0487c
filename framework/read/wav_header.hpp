// The start of a WAV file, for the two jobs that libsndfile does not do: writing to a pipe, and
// reading a file whose header does not know its length.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>

namespace earflow {

struct WavHeader {
  enum Tag : std::uint32_t { pcm = 1, ieee_float = 3, a_law = 6, mu_law = 7, mp3 = 0x55 };

  std::uint32_t tag = 0;
  std::uint32_t channels = 0;
  std::uint32_t rate = 0;
  std::uint32_t sample_bytes = 0;
  /// Nothing for the values that recorders and pipes leave in its place.
  std::optional<std::uint64_t> data_bytes = {};
  std::size_t data_offset = 0;
};

/// Gives up to that many further bytes of the file.
using ByteSource = std::function<std::string(std::size_t)>;

/// Reads up to the first sample and no further. Nothing, if this is no WAV or RF64 file.
std::optional<WavHeader> parse_wav_header(const ByteSource& next);

/// What the samples take, as far as the header and the size of the whole file tell.
std::optional<std::uint64_t> true_data_bytes(const WavHeader& header,
                                             std::optional<std::uint64_t> file_bytes);

std::string format_wav_header(const WavHeader& header);

}  // namespace earflow
