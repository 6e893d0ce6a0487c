#pragma once

#include <sys/stat.h>

#include <filesystem>
#include <string>

namespace earflow {

/// Also where the last link points to a file that does not exist yet.
inline std::filesystem::path follow_links(std::filesystem::path path) {
  constexpr int most_hops = 40;  // As in Linux.
  std::error_code error;
  for (int hops = 0; hops < most_hops && is_symlink(path, error); ++hops)
    path = path.parent_path() / read_symlink(path);
  return absolute(path);
}

/// The same for all the names of one file or folder, through links of either kind. For one that
/// does not exist yet, it is its path with the links on the way resolved.
inline std::string file_identity(const std::filesystem::path& path) {
  namespace fs = std::filesystem;
  if (struct stat status{}; stat(path.c_str(), &status) == 0)
    return std::to_string(status.st_dev) + ":" + std::to_string(status.st_ino);
  std::error_code ignored;
  const fs::path real = fs::weakly_canonical(follow_links(path), ignored);
  return real.empty() ? fs::absolute(path).lexically_normal() : real;
}

}  // namespace earflow
