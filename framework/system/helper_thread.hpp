#pragma once

#include <semaphore.h>

#include <atomic>
#include <cstdint>
#include <functional>
#include <thread>

namespace earflow {

/// A thread that does what an audio thread may not do itself, whenever that asks.
class HelperThread {
 public:
  /// `work` must not throw. One call of it serves all who have asked by the time that it starts.
  explicit HelperThread(std::function<void()> work);
  HelperThread(const HelperThread&) = delete;
  HelperThread& operator=(const HelperThread&) = delete;
  ~HelperThread();

  // Neither of these allocates or locks.
  void ask() noexcept;
  /// Until all that has been asked so far is done.
  void wait() const noexcept;

 private:
  void serve();

  std::function<void()> work_;
  std::atomic<std::uint64_t> asked_ = 0;
  std::atomic<std::uint64_t> done_ = 0;
  std::atomic<bool> is_ending_ = false;
  sem_t wake_{};  // Posting it takes no lock.
  std::thread thread_;
};

}  // namespace earflow
