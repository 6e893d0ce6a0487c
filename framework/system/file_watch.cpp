#include "system/file_watch.hpp"

#include <sys/stat.h>

#include <utility>

namespace earflow {

FileStamp stamp_of(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return {};
  return {static_cast<std::int64_t>(status.st_ino), status.st_size, status.st_ctim.tv_sec,
          status.st_ctim.tv_nsec};
}

void WatchedFiles::add(const std::string& path, bool is_graph) {
  const std::lock_guard lock(mutex_);
  watches_.try_emplace(path, Watch{is_graph, stamp_of(path)});
}

bool WatchedFiles::changed() {
  constexpr long looks_to_rest = 3;
  const std::lock_guard lock(mutex_);
  bool has_changed = false;
  for (auto& [path, watch] : watches_) {
    const FileStamp now = stamp_of(path);
    watch.calm_looks = std::exchange(watch.seen, now) == now ? watch.calm_looks + 1 : 0;
    if (watch.calm_looks < looks_to_rest || now == watch.reported || now == FileStamp{}) continue;
    watch.reported = now;
    if (!watch.is_graph) ++edition_;
    has_changed = true;
  }
  return has_changed;
}

}  // namespace earflow
