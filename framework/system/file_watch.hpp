#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <map>
#include <mutex>
#include <string>

namespace earflow {

/// Differs once a file has been written or replaced. All zero unless it is a regular file.
using FileStamp = std::array<std::int64_t, 4>;
FileStamp stamp_of(const std::string& path);

/// The files that a running graph was made from. It follows paths rather than files, so it also
/// sees an editor save by renaming, and a missing file appear. For any thread.
class WatchedFiles {
 public:
  // Call these before the file is read, so that no change is missed.
  void add_graph(const std::string& path) { add(path, true); }
  /// A plugin, or what a node or a source reads.
  void add_data(const std::string& path) { add(path, false); }

  /// Call this often. True once for each change, when the file is there and its writer has done.
  bool changed();
  /// Rises with each change to a file of `add_data`, since comparing graphs would not show that.
  unsigned edition() const { return edition_; }

 private:
  using Clock = std::chrono::steady_clock;
  struct Watch {
    bool is_graph;
    FileStamp reported;
    FileStamp seen = reported;
    long calm_looks = 0;  // Calls of `changed` since the stamp last differed.
    Clock::time_point last_change = {};
  };

  void add(const std::string& path, bool is_graph);

  std::mutex mutex_;
  std::map<std::string, Watch> watches_;
  std::atomic<unsigned> edition_ = 0;
};

}  // namespace earflow
