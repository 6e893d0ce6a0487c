#pragma once

#include <sys/stat.h>

#include <string>
#include <tuple>

namespace earflow {

/// Follows a path rather than a file, so it also sees an editor save by renaming.
class FileWatch {
 public:
  explicit FileWatch(std::string path)
      : path_(std::move(path)), reported_(look()), seen_(reported_) {}

  /// Call this often. True once for each change, when the file is there and has come to rest.
  bool changed() {
    const Stamp now = look();
    calm_looks_ = now == seen_ ? calm_looks_ + 1 : 0;
    seen_ = now;
    if (calm_looks_ < 3 || now == reported_ || now == Stamp{}) return false;
    reported_ = now;
    return true;
  }

 private:
  using Stamp = std::tuple<ino_t, off_t, time_t, long>;

  Stamp look() const {
    struct stat status {};
    if (stat(path_.c_str(), &status) != 0) return {};
    return {status.st_ino, status.st_size, status.st_ctim.tv_sec, status.st_ctim.tv_nsec};
  }

  std::string path_;
  Stamp reported_;
  Stamp seen_;
  long calm_looks_ = 0;
};

}  // namespace earflow
