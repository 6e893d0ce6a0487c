#pragma once

#include <mutex>

namespace earflow {

/// libsndfile keeps the reason why a file would not open in a global, so files open one at a time.
inline std::mutex& sndfile_opening() {
  static std::mutex mutex;
  return mutex;
}

}  // namespace earflow
