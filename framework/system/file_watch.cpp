#include "system/file_watch.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <csignal>
#include <utility>

#include "system/descriptor.hpp"

namespace earflow {
namespace {

/// Linux refuses a lease on a file that is open for writing. Only the file's owner may ask, so for
/// another user's file this is false.
bool is_being_written(const std::string& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  if (!file) return false;
  // A writer that breaks the lease raises a signal. SIGIO would end this process; SIGURG is
  // ignored.
  fcntl(file.get(), F_SETSIG, SIGURG);
  return fcntl(file.get(), F_SETLEASE, F_RDLCK) != 0 && errno == EAGAIN;
}

}  // namespace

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
  constexpr std::chrono::seconds longest_pause(5);  // Some programs never close what they save.
  const std::lock_guard lock(mutex_);
  bool has_changed = false;
  for (auto& [path, watch] : watches_) {
    const FileStamp now = stamp_of(path);
    watch.calm_looks = std::exchange(watch.seen, now) == now ? watch.calm_looks + 1 : 0;
    if (watch.calm_looks == 0) watch.last_change = Clock::now();
    if (watch.calm_looks < looks_to_rest || now == watch.reported || now == FileStamp{}) continue;
    if (Clock::now() - watch.last_change < longest_pause && is_being_written(path)) continue;
    watch.reported = now;
    if (!watch.is_graph) ++edition_;
    has_changed = true;
  }
  return has_changed;
}

}  // namespace earflow
