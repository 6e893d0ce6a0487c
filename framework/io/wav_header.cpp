#include "io/wav_header.hpp"

#include <string_view>

namespace earflow {
namespace {

constexpr std::size_t longest_header = std::size_t{16} << 20;
constexpr std::uint32_t extensible_tag = 0xFFFE;

std::uint32_t little_endian(std::string_view bytes, std::size_t offset, std::size_t size) {
  std::uint32_t value = 0;
  for (std::size_t i = size; i-- > 0;) {
    value = value << 8 | static_cast<unsigned char>(bytes[offset + i]);
  }
  return value;
}

void read_format(std::string_view chunk, WavHeader& header) {
  header.tag = little_endian(chunk, 0, 2);
  if (header.tag == extensible_tag && chunk.size() >= 26) header.tag = little_endian(chunk, 24, 2);
  header.channels = little_endian(chunk, 2, 2);
  header.rate = little_endian(chunk, 4, 4);
  header.sample_bytes = header.channels > 0 ? little_endian(chunk, 12, 2) / header.channels : 0;
}

/// sox and arecord write sizes just about 2 GiB to a pipe.
bool is_placeholder(std::uint32_t size) { return size >= 0x7FFF0000 && size <= 0x80000000; }

}  // namespace

std::optional<WavHeader> parse_wav_header(const ByteSource& next) {
  const std::string start = next(12);
  if (start.size() < 12 || !start.starts_with("RIFF") || !start.ends_with("WAVE")) return {};
  const std::uint32_t riff_size = little_endian(start, 4, 4);

  WavHeader header{.data_offset = start.size()};
  for (std::string chunk = next(8); chunk.size() == 8; chunk = next(8)) {
    header.data_offset += chunk.size();
    const std::uint32_t size = little_endian(chunk, 4, 4);
    if (chunk.starts_with("data")) {
      // A size of 0 is true only where the RIFF size says that other chunks follow.
      const bool chunks_follow = riff_size >= header.data_offset && !is_placeholder(riff_size) &&
                                 riff_size != WavHeader::unknown_size;
      if (size == 0 ? chunks_follow : !is_placeholder(size)) header.data_bytes = size;
      return header.channels > 0 ? std::optional(header) : std::nullopt;
    }
    const std::size_t padded = std::size_t{size} + size % 2;
    header.data_offset += padded;
    if (header.data_offset > longest_header) return {};
    const std::string body = next(padded);
    if (chunk.starts_with("fmt ") && body.size() >= 16) read_format(body, header);
  }
  return {};
}

std::string format_wav_header(const WavHeader& header) {
  std::string bytes;
  const auto put = [&](std::uint32_t value, int size) {
    for (int i = 0; i < size; ++i) bytes += static_cast<char>(value >> (8 * i));
  };
  const std::uint32_t format_size = header.tag == WavHeader::pcm ? 16 : 18;
  const std::uint32_t frame_bytes = header.channels * header.sample_bytes;
  const bool sized = header.data_bytes != WavHeader::unknown_size;
  bytes += "RIFF";
  put(sized ? header.data_bytes + 20 + format_size : WavHeader::unknown_size, 4);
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
  put(header.data_bytes, 4);
  return bytes;
}

}  // namespace earflow
