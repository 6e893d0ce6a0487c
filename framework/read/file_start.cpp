#include "read/file_start.hpp"

#include <algorithm>
#include <string>

#include "base/text.hpp"

namespace earflow {
namespace {

std::uint64_t byte_at(std::string_view bytes, std::size_t offset) {
  return offset < bytes.size() ? static_cast<unsigned char>(bytes[offset]) : 0;
}

/// Its header is lines of "name -type value".
std::optional<std::uint64_t> sphere_size(std::string_view start) {
  double bytes = 1;
  for (const std::string name : {"sample_count", "channel_count", "sample_n_bytes"}) {
    const std::size_t found = start.find(name + " -i ");
    if (found == std::string_view::npos) return std::nullopt;
    const std::string_view rest = start.substr(found + name.size() + 4);
    bytes *= std::clamp(parse_number(rest.substr(0, rest.find('\n'))).value_or(0), 0.0, 1e18);
  }
  return file_start_bytes + static_cast<std::uint64_t>(std::min(bytes, 1e18));
}

}  // namespace

std::uint64_t little_endian(std::string_view bytes, std::size_t offset, std::size_t size) {
  std::uint64_t value = 0;
  for (std::size_t i = size; i-- > 0;) value = value << 8 | byte_at(bytes, offset + i);
  return value;
}

std::uint64_t big_endian(std::string_view bytes, std::size_t offset, std::size_t size) {
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < size; ++i) value = value << 8 | byte_at(bytes, offset + i);
  return value;
}

std::uint64_t id3_tag_size(std::string_view start) {
  if (!start.starts_with("ID3")) return 0;
  const bool has_footer = (byte_at(start, 5) & 0x10) != 0;
  std::uint64_t size = 0;  // It has seven bits in each of four bytes.
  for (std::size_t at = 6; at < 10; ++at) size = size << 7 | byte_at(start, at);
  return size + (has_footer ? 20 : 10);
}

bool is_tag(std::string_view start) {
  return start.starts_with("ID3") || start.starts_with("TAG") || start.starts_with("APETAGEX") ||
         start.starts_with("LYRICS");
}

bool is_mpeg_frame(std::string_view start) {
  const std::uint64_t header = big_endian(start, 0, 4);
  // After eleven ones come the version, layer, bit rate and rate, each with a value that is barred.
  return header >> 21 == 0x7FF && (header >> 19 & 3) != 1 && (header >> 17 & 3) != 0 &&
         (header >> 12 & 15) != 15 && (header >> 10 & 3) != 3;
}

bool is_placeholder_size(std::uint64_t size) {
  // sox and arecord write sizes just about 2 GiB.
  return size == 0xFFFFFFFF || (size >= 0x7F000000 && size < 0x7F001000) ||
         (size >= 0x7FFF0000 && size < 0x80001000);
}

std::optional<std::uint64_t> declared_size(std::string_view start) {
  const auto after = [](std::uint64_t header, std::uint64_t size) {
    return is_placeholder_size(size) || size >> 60 != 0 ? std::nullopt
                                                        : std::optional(header + size);
  };
  if (start.starts_with("RIFF")) return after(8, little_endian(start, 4, 4));
  if (start.starts_with("RF64")) return after(8, little_endian(start, 20, 8));
  if (start.starts_with("riff")) return after(0, little_endian(start, 16, 8));
  if (start.starts_with("RIFX") || start.starts_with("FORM"))
    return after(8, big_endian(start, 4, 4));
  if (start.starts_with(".snd")) return after(big_endian(start, 4, 4), big_endian(start, 8, 4));
  if (start.starts_with("NIST_1A")) return sphere_size(start);
  return std::nullopt;
}

}  // namespace earflow
