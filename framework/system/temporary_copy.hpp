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

/// With the cause that errno has.
[[noreturn]] inline void fail_temporary_copy() {
  throw std::runtime_error(std::string("cannot keep a temporary copy: ") + std::strerror(errno));
}

/// An empty file without a name, in TMPDIR.
inline Descriptor temporary_file() {
  std::string name = std::filesystem::temp_directory_path() / "earflow-XXXXXX";
  Descriptor file(mkostemp(name.data(), O_CLOEXEC));
  if (!file) fail_temporary_copy();
  unlink(name.c_str());
  return file;
}

/// A seekable copy of a stream, in such a file. It holds `start`, and then all that
/// `read(data, size)` gives.
template <class Read>
Descriptor temporary_copy(std::string start, Read read) {
  Descriptor copy = temporary_file();
  std::string chunk = std::move(start);
  do {
    if (!copy.write(chunk.data(), chunk.size())) fail_temporary_copy();
    chunk.resize(std::size_t{1} << 16);
    chunk.resize(read(chunk.data(), chunk.size()));
  } while (!chunk.empty());
  return copy;
}

}  // namespace earflow
