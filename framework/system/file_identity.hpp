#pragma once

#include <fcntl.h>
#include <sys/stat.h>

#include <filesystem>
#include <string>

#include "system/descriptor.hpp"

namespace earflow {

/// The absolute path that a chain of symbolic links ends at, even if no file is there yet.
inline std::filesystem::path follow_links(std::filesystem::path path) {
  constexpr int most_hops = 40;  // As in Linux.
  std::error_code error;
  for (int hops = 0; hops < most_hops && is_symlink(path, error); ++hops)
    path = path.parent_path() / read_symlink(path);
  return absolute(path);
}

inline std::string identity_of(const struct stat& status) {
  return std::to_string(status.st_dev) + ":" + std::to_string(status.st_ino);
}

/// The same for all the names of one file or folder, through links of either kind. For one that
/// does not exist yet, it is its path with the links on the way resolved.
inline std::string file_identity(const std::filesystem::path& path) {
  namespace fs = std::filesystem;
  if (struct stat status{}; stat(path.c_str(), &status) == 0) return identity_of(status);
  std::error_code ignored;
  const fs::path real = fs::weakly_canonical(follow_links(path), ignored);
  return real.empty() ? fs::absolute(path).lexically_normal() : real;
}

/// Whether two paths are one file at this moment. `a` is held open meanwhile: otherwise another
/// process could remove it, and `b` could get its inode number.
inline bool is_same_file(const std::filesystem::path& a, const std::filesystem::path& b) {
  const Descriptor held(open(a.c_str(), O_PATH | O_CLOEXEC));
  struct stat status {};
  const bool exists = held && fstat(held.get(), &status) == 0;
  return a == b || (exists ? identity_of(status) : file_identity(a)) == file_identity(b);
}

}  // namespace earflow
