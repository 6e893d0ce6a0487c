#pragma once

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

namespace earflow {

/// Owns a POSIX file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }

  /// The end to read from, and the end to write to. No program that is started inherits them.
  static std::array<Descriptor, 2> pipe() {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::runtime_error(std::strerror(errno));
    return {Descriptor(ends[0]), Descriptor(ends[1])};
  }

  explicit operator bool() const { return number_ >= 0; }
  int get() const { return number_; }
  /// Only a regular file has one.
  std::optional<std::uint64_t> size() const {
    struct stat status {};
    if (fstat(number_, &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
    return status.st_size;
  }

  /// Reads until it has `size` bytes, the file ends or there is an error, which sets errno.
  std::size_t read(void* data, std::size_t size) const {
    return repeat(size, [&](std::size_t done) {
      return ::read(number_, static_cast<char*>(data) + done, size - done);
    });
  }
  std::string read(std::size_t size) const {
    std::string bytes(size, '\0');
    bytes.resize(read(bytes.data(), size));
    return bytes;
  }
  /// The same from `offset`. It does not move the file's position.
  std::size_t read_at(std::uint64_t offset, char* data, std::size_t size) const {
    errno = 0;
    return repeat(size, [&](std::size_t done) {
      return pread(number_, data + done, size - done, static_cast<off_t>(offset + done));
    });
  }
  std::string read_at(std::uint64_t offset, std::size_t size) const {
    std::string bytes(size, '\0');
    bytes.resize(read_at(offset, bytes.data(), size));
    return bytes;
  }
  /// Writes everything, or returns false with errno set.
  bool write(const void* data, std::size_t size) const {
    return size == repeat(size, [&](std::size_t done) {
             return ::write(number_, static_cast<const char*>(data) + done, size - done);
           });
  }

 private:
  template <class Transfer>
  static std::size_t repeat(std::size_t size, Transfer transfer) {
    std::size_t done = 0;
    while (done < size) {
      errno = 0;
      const ssize_t count = transfer(done);
      if (count <= 0 && errno != EINTR) break;
      if (count > 0) done += static_cast<std::size_t>(count);
    }
    return done;
  }

  int number_;
};

}  // namespace earflow
