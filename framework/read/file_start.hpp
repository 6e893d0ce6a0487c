// What the first bytes of an audio file tell.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace earflow {

/// How many of a file's first bytes these functions need at most.
inline constexpr std::size_t file_start_bytes = 1024;

/// The size of the ID3v2 tag at the start, or 0 if there is none.
std::uint64_t id3_tag_size(std::string_view start);

/// How many bytes `is_tag` needs.
inline constexpr std::size_t tag_start_bytes = 8;
/// Whether bytes that stand between or after the audio begin metadata: ID3, APE or Lyrics3.
bool is_tag(std::string_view start);

bool is_mpeg_frame(std::string_view start);

/// The size of the whole file, where a WAV, RF64, W64, AIFF, AU or NIST SPHERE header states it.
std::optional<std::uint64_t> declared_size(std::string_view start);

/// Whether a 32-bit size is what a program leaves when it writes to a pipe.
bool is_placeholder_size(std::uint64_t size);

/// An unsigned number of up to 8 bytes. What lies past the end counts as 0.
std::uint64_t little_endian(std::string_view bytes, std::size_t offset, std::size_t size);
std::uint64_t big_endian(std::string_view bytes, std::size_t offset, std::size_t size);

}  // namespace earflow
