#pragma once

#include <atomic>
#include <exception>

namespace earflow {

/// Carries the first exception of one thread to another.
class Failure {
 public:
  /// Runs `work` unless it has failed before. Returns whether all is well.
  template <class Work>
  bool guard(Work work) noexcept {
    if (failed_) return false;
    try {
      work();
    } catch (...) {
      exception_ = std::current_exception();
      failed_ = true;
    }
    return !failed_;
  }

  void rethrow() const {
    if (failed_) std::rethrow_exception(exception_);
  }

 private:
  std::exception_ptr exception_;
  std::atomic<bool> failed_ = false;
};

}  // namespace earflow
