#include "plugin/node_files.hpp"

#include <filesystem>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "system/text_file.hpp"

namespace earflow {

std::string read_node_text(const std::string& path, std::size_t most_bytes, Reservation& memory) {
  return reading(path, [&] {
    constexpr double copies = 3;  // As it is read, as it is decoded, and as the node takes it.
    std::error_code ignored;
    const std::uintmax_t size = std::filesystem::file_size(path, ignored);
    if (size <= most_bytes) memory.add(copies * static_cast<double>(size), "with its text");
    // What is read counts, since a file may grow, or state no size.
    std::string bytes = read_bytes(path, most_bytes);
    if (bytes.size() > most_bytes)
      throw Error("it is over the limit of " + byte_size(static_cast<double>(most_bytes)));
    std::optional<std::string> text = decode_text(std::move(bytes));
    if (!text) throw Error("it is not a text file");
    return std::move(*text);
  });
}

}  // namespace earflow
