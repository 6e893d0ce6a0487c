#include "read/wav_header.hpp"

#include <algorithm>
#include <string_view>

#include "read/file_start.hpp"

namespace earflow {
namespace {

constexpr std::size_t longest_header = std::size_t{16} << 20;
constexpr std::uint32_t extensible_tag = 0xFFFE;
constexpr std::uint32_t unknown_size = 0xFFFFFFFF;

void read_format(std::string_view chunk, WavHeader& header) {
  const auto field = [&](std::size_t offset, std::size_t size) {
    return static_cast<std::uint32_t>(little_endian(chunk, offset, size));
  };
  header.tag = field(0, 2) == extensible_tag ? field(24, 2) : field(0, 2);
  header.channels = field(2, 2);
  header.rate = field(4, 4);
  header.sample_bytes = (field(14, 2) + 7) / 8;
  // Samples may be padded, though some programs get the size of a frame wrong.
  if (header.channels > 0 && field(12, 2) % header.channels == 0)
    header.sample_bytes = std::max(header.sample_bytes, field(12, 2) / header.channels);
}

}  // namespace

std::optional<WavHeader> parse_wav_header(const ByteSource& next) {
  const std::string start = next(12);
  const bool is_rf64 = start.starts_with("RF64") || start.starts_with("BW64");
  if (start.size() < 12 || !(is_rf64 || start.starts_with("RIFF")) || !start.ends_with("WAVE"))
    return {};
  std::uint64_t riff_size = little_endian(start, 4, 4);
  std::optional<std::uint64_t> long_size;

  WavHeader header{.data_offset = start.size()};
  for (std::string chunk = next(8); chunk.size() == 8; chunk = next(8)) {
    header.data_offset += chunk.size();
    const std::uint64_t size = little_endian(chunk, 4, 4);
    if (chunk.starts_with("data")) {
      header.data_bytes = is_placeholder_size(size) ? long_size : size;
      // A size of 0 is true only where the RIFF size says that other chunks follow.
      const bool chunks_follow = riff_size >= header.data_offset && !is_placeholder_size(riff_size);
      if (header.data_bytes == 0 && !chunks_follow) header.data_bytes.reset();
      return header.channels > 0 ? std::optional(header) : std::nullopt;
    }
    const std::size_t padded = size + size % 2;
    header.data_offset += padded;
    if (header.data_offset > longest_header) return {};
    const std::string body = next(padded);
    if (chunk.starts_with("fmt ") && body.size() >= 16) read_format(body, header);
    if (chunk.starts_with("ds64") && is_rf64) {
      riff_size = little_endian(body, 0, 8);
      long_size = little_endian(body, 8, 8);
    }
  }
  return {};
}

std::optional<std::uint64_t> true_data_bytes(const WavHeader& header,
                                             std::optional<std::uint64_t> file_bytes) {
  if (!file_bytes || *file_bytes < header.data_offset) return header.data_bytes;
  const std::uint64_t rest = *file_bytes - header.data_offset;
  const std::uint64_t stated = header.data_bytes.value_or(rest);
  // Past 4 GiB, many programs let the size wrap around.
  return rest > stated ? stated + ((rest - stated) >> 32 << 32) : stated;
}

std::string format_wav_header(const WavHeader& header) {
  std::string bytes;
  const auto put = [&](std::uint32_t value, int size) {
    for (int i = 0; i < size; ++i) bytes += static_cast<char>(value >> (8 * i));
  };
  const std::uint32_t format_size = header.tag == WavHeader::pcm ? 16 : 18;
  const std::uint32_t frame_bytes = header.channels * header.sample_bytes;
  const auto data_bytes = static_cast<std::uint32_t>(header.data_bytes.value_or(unknown_size));
  bytes += "RIFF";
  put(header.data_bytes ? data_bytes + 20 + format_size : unknown_size, 4);
  bytes += "WAVEfmt ";
  put(format_size, 4);
  put(header.tag, 2);
  put(header.channels, 2);
  put(header.rate, 4);
  put(header.rate * frame_bytes, 4);
  put(frame_bytes, 2);
  put(8 * header.sample_bytes, 2);
  if (format_size == 18) put(0, 2);
  bytes += "data";
  put(data_bytes, 4);
  return bytes;
}

}  // namespace earflow
