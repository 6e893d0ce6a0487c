#include "read/npy_header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cstring>
#include <stdexcept>

#include "base/text.hpp"
#include "read/file_start.hpp"

namespace earflow {
namespace {

constexpr std::size_t longest_npy_header = 65536;

std::runtime_error damaged_npy_header() {
  return std::runtime_error("its NumPy header is damaged or cut short");
}

/// What follows a key in the header, which is a Python dictionary.
std::string_view npy_field(std::string_view header, const std::string& key) {
  std::size_t at = header.find("'" + key + "'");
  if (at == std::string_view::npos) at = header.find('"' + key + '"');
  at = header.find(':', at);
  if (at == std::string_view::npos) throw damaged_npy_header();
  return trim(header.substr(at + 1));
}

/// Such as '<f4'.
void read_npy_type(std::string_view field, NpyHeader& header) {
  if (field.starts_with('['))
    throw std::runtime_error("it holds records with named fields; save one of them as float32");
  const std::size_t end = field.find_first_of("'\"", 1);
  if (end == std::string_view::npos || end < 3) throw damaged_npy_header();
  const std::string_view type = field.substr(2, end - 2);
  if (type[0] == 'O') {
    throw std::runtime_error(
        "it holds Python objects, which earflow does not load; save numbers as float32");
  }
  if (type[0] == 'c') throw std::runtime_error("it holds complex numbers; save real ones");
  constexpr auto known = std::to_array<std::string_view>(
      {"f4", "f8", "b1", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8"});
  if (std::count(known.begin(), known.end(), type) == 0) {
    throw std::runtime_error(
        fmt::format("it holds values of the type {}; save them as float32", quote(type)));
  }
  header.big_endian = field[1] == '>';
  header.kind = type[0];
  header.item_bytes = static_cast<std::size_t>(type[1] - '0');
}

/// Such as '<U12'.
void read_npy_text_type(std::string_view field, NpyHeader& header) {
  constexpr std::size_t longest = 4096;
  std::size_t length = 0;
  if (field.size() > 3 && field[2] == 'U')
    std::from_chars(&field[3], field.data() + field.size(), length);
  if (length == 0 || length > longest)
    throw std::runtime_error("it must hold short texts, as numpy.array makes of a list of str");
  header.big_endian = field[1] == '>';
  header.kind = 'U';
  header.item_bytes = length * sizeof(char32_t);
}

std::vector<std::uint64_t> read_npy_shape(std::string_view field) {
  const std::size_t end = field.find(')');
  if (!field.starts_with('(') || end == std::string_view::npos) throw damaged_npy_header();
  std::vector<std::string_view> parts = split(field.substr(1, end - 1), ",");
  if (!parts.empty() && trim(parts.back()).empty()) parts.pop_back();
  std::vector<std::uint64_t> shape;
  for (std::string_view part : parts) {
    part = trim(part);
    if (part.ends_with('L')) part.remove_suffix(1);  // As Python 2 wrote it.
    const char* last = part.data() + part.size();
    const std::from_chars_result read = std::from_chars(part.data(), last, shape.emplace_back());
    if (read.ec != std::errc() || read.ptr != last) throw damaged_npy_header();
  }
  return shape;
}

/// Sets `items` and `has_excess`. Throws if the shape needs more than the `bytes` that there are.
void check_npy_size(NpyHeader& header, std::uint64_t bytes) {
  auto promised = static_cast<double>(header.item_bytes);  // A double cannot wrap around.
  for (const std::uint64_t length : header.shape) {
    promised = length == 0 ? 0 : std::min(promised * static_cast<double>(length), 1e100);
    header.items *= length;
  }
  header.has_excess = promised < static_cast<double>(bytes);
  if (promised <= static_cast<double>(bytes)) return;
  throw std::runtime_error(
      fmt::format("it is truncated: the shape {} takes {:.0f} bytes, and there are {}",
                  header.shape_text(), promised, bytes));
}

}  // namespace

std::string NpyHeader::shape_text() const {
  std::vector<std::string> lengths;
  for (const std::uint64_t length : shape) lengths.push_back(std::to_string(length));
  return "(" + shorten(join(lengths, ", "), 100) + (shape.size() == 1 ? ",)" : ")");
}

double NpyHeader::value_at(const char* item) const {
  std::uint64_t bits = 0;
  std::memcpy(&bits, item, item_bytes);
  if (big_endian) bits = __builtin_bswap64(bits) >> 8 * (sizeof(bits) - item_bytes);
  if (kind == 'f') {
    return item_bytes == sizeof(double) ? std::bit_cast<double>(bits)
                                        : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
  }
  const std::size_t spare = 64 - 8 * item_bytes;
  return kind == 'i' ? static_cast<double>(static_cast<std::int64_t>(bits << spare) >> spare)
                     : static_cast<double>(bits);
}

std::string NpyHeader::text_at(const char* item) const {
  std::u32string codes(item_bytes / sizeof(char32_t), 0);
  std::memcpy(codes.data(), item, item_bytes);
  for (char32_t& code : codes) code = big_endian ? __builtin_bswap32(code) : code;
  return to_utf8(std::u32string_view(codes).substr(0, codes.find(U'\0')));
}

NpyHeader read_npy_header(const std::function<std::string(std::size_t)>& next, std::uint64_t size,
                          bool is_text) {
  const std::string start = next(npy_magic.size() + 2);
  if (!start.starts_with(npy_magic)) throw damaged_npy_header();
  const std::size_t length_bytes = little_endian(start, npy_magic.size(), 1) == 1 ? 2 : 4;
  const std::uint64_t length = little_endian(next(length_bytes), 0, length_bytes);
  NpyHeader header{.data_offset = start.size() + length_bytes + length};
  if (length > longest_npy_header || header.data_offset > size) throw damaged_npy_header();
  const std::string text = next(length);
  (is_text ? read_npy_text_type : read_npy_type)(npy_field(text, "descr"), header);
  header.fortran_order = npy_field(text, "fortran_order").starts_with("True");
  header.shape = read_npy_shape(npy_field(text, "shape"));
  check_npy_size(header, size - header.data_offset);
  return header;
}

}  // namespace earflow
