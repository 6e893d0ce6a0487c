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
  static constexpr std::uint32_t unknown_size = 0xFFFFFFFF;
  enum Tag : std::uint32_t { pcm = 1, ieee_float = 3, a_law = 6, mu_law = 7 };

  std::uint32_t tag = 0;
  std::uint32_t channels = 0;
  std::uint32_t rate = 0;
  std::uint32_t sample_bytes = 0;
  /// `unknown_size` also for the other values that recorders and pipes leave in its place.
  std::uint32_t data_bytes = unknown_size;
  std::size_t data_offset = 0;
};

/// Gives up to that many further bytes of the file.
using ByteSource = std::function<std::string(std::size_t)>;

/// Reads up to the first sample and no further. Nothing, if this is no RIFF WAV file.
std::optional<WavHeader> parse_wav_header(const ByteSource& next);

std::string format_wav_header(const WavHeader& header);

}  // namespace earflow
