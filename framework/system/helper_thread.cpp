#include "system/helper_thread.hpp"

#include <chrono>

namespace earflow {

HelperThread::HelperThread(std::function<void()> work) : work_(std::move(work)) {
  sem_init(&wake_, 0, 0);
  thread_ = std::thread([this] { serve(); });
}

HelperThread::~HelperThread() {
  is_ending_ = true;
  sem_post(&wake_);
  thread_.join();
  sem_destroy(&wake_);
}

void HelperThread::ask() noexcept {
  ++asked_;
  sem_post(&wake_);
}

void HelperThread::wait() const noexcept {
  for (const std::uint64_t asked = asked_; done_ < asked;)
    std::this_thread::sleep_for(std::chrono::microseconds(100));
}

void HelperThread::serve() {
  while (!is_ending_) {
    const std::uint64_t asked = asked_;
    if (asked == done_) {
      sem_wait(&wake_);
      continue;
    }
    work_();
    done_ = asked;
  }
}

}  // namespace earflow
