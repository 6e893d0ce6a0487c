#pragma once

#include <fcntl.h>
#include <sys/stat.h>

#include <filesystem>
#include <string>

#include "system/descriptor.hpp"

namespace earflow {

/// Also where the last link points to a file that does not exist yet.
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

/// Whether two paths are one file at this moment. Equal identities from two moments may be of two
/// files, if another process has replaced the first and its number was used again.
inline bool is_same_file(const std::filesystem::path& a, const std::filesystem::path& b) {
  const Descriptor keeps_its_number(open(a.c_str(), O_PATH | O_CLOEXEC));
  struct stat status {};
  const bool exists = keeps_its_number && fstat(keeps_its_number.get(), &status) == 0;
  return a == b || (exists ? identity_of(status) : file_identity(a)) == file_identity(b);
}

}  // namespace earflow
