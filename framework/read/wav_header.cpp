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
  if (field(0, 2) == extensible_tag) header.channel_mask = field(20, 4);
  // Where the stated size of a frame contradicts the bits of a sample, the bits are believed. The
  // one exception is 24 bits stored in 32.
  header.loosely_packed = header.tag == WavHeader::pcm && header.sample_bytes == 3 &&
                          field(12, 2) == 4 * header.channels;
  if (header.loosely_packed) header.sample_bytes = 4;
}

/// A W64 file has the chunks of a WAV file, with longer names and sizes.
struct ChunkForm {
  std::size_t name_bytes;
  std::size_t size_bytes;
  std::size_t counted_head;  ///< How much of the chunk's own head its size includes.
  std::size_t alignment;

  std::size_t head_bytes() const { return name_bytes + size_bytes; }
  std::uint64_t body_bytes(std::string_view head) const {
    const std::uint64_t size = little_endian(head, name_bytes, size_bytes);
    return size - std::min<std::uint64_t>(size, counted_head);
  }
  std::uint64_t padding(std::uint64_t size) const {
    return (alignment - size % alignment) % alignment;
  }
};

ChunkForm form_of(const WavHeader& header) {
  return header.is_w64 ? ChunkForm{16, 8, 24, 8} : ChunkForm{4, 4, 0, 2};
}

bool is_chunk(const ChunkForm& form, std::string_view head, std::uint64_t rest) {
  const auto is_letter = [](unsigned char c) {
    return c < 0x80 && (std::isalnum(c) != 0 || c == ' ' || c == '_');
  };
  if (head.size() < form.head_bytes() || !std::all_of(head.begin(), head.begin() + 4, is_letter))
    return false;
  return form.body_bytes(head) <= rest || head.starts_with("LIST") || head.starts_with("id3 ");
}

}  // namespace

std::optional<WavHeader> parse_wav_header(const ByteSource& next) {
  std::string start = next(12);
  WavHeader header{.is_w64 = start.starts_with("riff")};
  const ChunkForm form = form_of(header);
  if (header.is_w64) start += next(form.head_bytes() + form.name_bytes - start.size());
  const bool is_rf64 = start.starts_with("RF64") || start.starts_with("BW64");
  if (start.size() < form.head_bytes() + form.name_bytes ||
      !(header.is_w64 || ((is_rf64 || start.starts_with("RIFF")) && start.ends_with("WAVE"))))
    return {};
  std::optional<std::uint64_t> long_size;

  header.data_offset = start.size();
  for (std::string chunk; (chunk = next(form.head_bytes())).size() == form.head_bytes();) {
    header.data_offset += chunk.size();
    const std::uint64_t size = form.body_bytes(chunk);
    if (chunk.starts_with("data")) {
      const bool unknown = header.is_w64 ? size >> 60 != 0 : is_placeholder_size(size);
      header.data_bytes = unknown ? long_size : size;
      return header.channels > 0 ? std::optional(header) : std::nullopt;
    }
    if (size > longest_header) return {};
    const std::size_t padded = size + form.padding(size);
    header.data_offset += padded;
    if (header.data_offset > longest_header) return {};
    const std::string body = next(padded);
    if (chunk.starts_with("fmt ") && body.size() >= 16) read_format(body, header);
    if (chunk.starts_with("ds64") && is_rf64) long_size = little_endian(body, 8, 8);
  }
  return {};
}

bool is_wav_trailer(const WavHeader& header, std::string_view next,
                    std::optional<std::uint64_t> rest) {
  constexpr std::uint64_t most_padding = 4096;  // Up to a whole sector.
  const ChunkForm form = form_of(header);
  const std::uint64_t stated = header.data_bytes.value_or(0);
  const std::uint64_t left =
      rest.value_or(next.size() < wav_trailer_bytes ? next.size() : longest_header);
  const std::size_t padding = form.padding(stated);
  if (left <= padding) return true;
  if (stated > 0 &&
      (left < form.head_bytes() ||
       (left < most_padding && next.find_first_not_of('\0') == std::string_view::npos)))
    return true;
  // Some programs leave out the padding.
  for (const std::string_view rest_of_file : {next, next.substr(std::min(padding, next.size()))}) {
    if (is_tag(rest_of_file) || is_chunk(form, rest_of_file, left)) return true;
  }
  return false;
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
  const bool extensible = header.channel_mask != 0;
  const std::uint32_t format_size = extensible ? 40 : header.tag == WavHeader::pcm ? 16 : 18;
  const std::uint32_t frame_bytes = header.channels * header.sample_bytes;
  const auto data_bytes = static_cast<std::uint32_t>(header.data_bytes.value_or(unknown_size));
  bytes += "RIFF";
  put(header.data_bytes ? data_bytes + data_bytes % 2 + 20 + format_size : unknown_size, 4);
  bytes += "WAVEfmt ";
  put(format_size, 4);
  put(extensible ? extensible_tag : header.tag, 2);
  put(header.channels, 2);
  put(header.rate, 4);
  put(header.rate * frame_bytes, 4);
  put(frame_bytes, 2);
  put(8 * header.sample_bytes, 2);
  if (format_size > 16) put(format_size - 18, 2);
  if (extensible) {
    put(8 * header.sample_bytes, 2);
    put(header.channel_mask, 4);
    put(header.tag, 4);
    bytes.append("\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71", 12);  // The rest of every format's GUID.
  }
  bytes += "data";
  put(data_bytes, 4);
  return bytes;
}

}  // namespace earflow
