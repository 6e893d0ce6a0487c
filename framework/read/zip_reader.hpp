#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "system/descriptor.hpp"

namespace earflow {

/// Streams the members of a ZIP file, one at a time. Failures throw std::runtime_error.
class ZipReader {
 public:
  explicit ZipReader(const Descriptor& file);
  ZipReader(const ZipReader&) = delete;
  ZipReader& operator=(const ZipReader&) = delete;
  ~ZipReader();

  /// The names of the first few members, for a message.
  std::vector<std::string> names();
  /// Goes to the start of a member, and returns its size. Nothing if there is none of that name.
  std::optional<std::uint64_t> open(const std::string& name);
  /// Reads fewer than `size` bytes only at the member's end, where its checksum is compared.
  std::size_t read(char* data, std::size_t size);

 private:
  struct Member;

  const Descriptor& file_;
  std::unique_ptr<void, int (*)(void*)> archive_;
  std::unique_ptr<Member> member_;
};

}  // namespace earflow
