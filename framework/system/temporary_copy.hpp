#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <stdexcept>
#include <string>

#include "system/descriptor.hpp"

namespace earflow {

/// A file without a name, for a stream in which one must seek. It holds `start`, and then all that
/// `read(data, size)` gives.
template <class Read>
Descriptor temporary_copy(std::string start, Read read) {
  std::string name = std::filesystem::temp_directory_path() / "earflow-XXXXXX";
  Descriptor copy(mkostemp(name.data(), O_CLOEXEC));
  if (copy) unlink(name.c_str());
  std::string chunk = std::move(start);
  do {
    if (!copy || !copy.write(chunk.data(), chunk.size()))
      throw std::runtime_error(std::string("cannot keep a temporary copy: ") +
                               std::strerror(errno));
    chunk.resize(std::size_t{1} << 16);
    chunk.resize(read(chunk.data(), chunk.size()));
  } while (!chunk.empty());
  return copy;
}

}  // namespace earflow
