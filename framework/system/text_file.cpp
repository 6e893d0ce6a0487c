#include "system/text_file.hpp"

#include <fcntl.h>
#include <iconv.h>

#include <array>
#include <cstdint>
#include <string_view>

#include "system/descriptor.hpp"

namespace earflow {
namespace {

/// As in YAML: by the byte-order mark, or by the zeros beside a first character that is ASCII.
const char* wide_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.size() < 4) return bytes == "\xFF\xFE" ? "UTF-16LE" : nullptr;
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.substr(2, 2) == "\0\0"sv) return "UTF-32LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return "UTF-16BE";
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return "UTF-16LE";
  return nullptr;
}

std::optional<std::string> recoded(std::string bytes, const char* encoding) {
  std::string result(bytes.size() * 2, '\0');
  char* in = bytes.data();
  char* out = result.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = result.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left != 0) return std::nullopt;
  result.resize(result.size() - out_left);
  return result;
}

std::string with_plain_line_ends(std::string_view text) {
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text.substr(i, 2) != "\r\n") result += text[i] == '\r' ? '\n' : text[i];
  }
  return result;
}

}  // namespace

std::string read_bytes(const std::string& path, std::size_t most) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) throw std::runtime_error(std::strerror(errno));
  std::string bytes;
  std::array<char, 16384> chunk{};
  for (std::size_t count = chunk.size(); count == chunk.size() && bytes.size() <= most;) {
    count = file.read(chunk.data(), chunk.size());
    if (errno != 0) throw std::runtime_error(std::strerror(errno));
    bytes.append(chunk.data(), count);
  }
  return bytes;
}

std::optional<std::string> decode_text(std::string bytes) {
  const char* encoding = wide_encoding(bytes);
  const std::optional<std::string> text =
      encoding != nullptr ? recoded(std::move(bytes), encoding) : std::move(bytes);
  if (!text || text->find('\0') != std::string::npos) return std::nullopt;
  std::string_view rest = *text;
  while (rest.starts_with("\xEF\xBB\xBF")) rest.remove_prefix(3);
  return with_plain_line_ends(rest);
}

}  // namespace earflow
