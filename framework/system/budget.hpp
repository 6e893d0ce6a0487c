// Large allocations are counted before they are made, so that too much is refused at once.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <shared_mutex>
#include <string>

#include "base/limits.hpp"

namespace earflow {

/// The memory that all who hold it share. The program has one for the whole process. Any thread may
/// use it.
class MemoryBudget {
 public:
  explicit MemoryBudget(std::uint64_t limit = limits::buffer_bytes)
      : limit_(static_cast<double>(limit)) {}

  double limit() const { return limit_; }

  /// For jobs that run side by side, and each need memory for a while. Calls `job(false)`. If that
  /// is refused memory and throws, it waits for the other jobs to end, and calls `job(true)` while
  /// none runs. So a job fails only if it does not fit alone. Jobs must not be nested.
  void take_turns(const std::function<void(bool is_alone)>& job);

 private:
  friend class Reservation;

  const double limit_;
  std::atomic<double> used_ = 0;
  std::atomic<std::uint64_t> refusals_ = 0;
  std::shared_mutex running_;
  std::mutex entrance_;  // Held while waiting to be alone, so that no new job slips in.
};

using SharedBudget = std::shared_ptr<MemoryBudget>;

/// A share of a budget, which is given back when this ends.
class Reservation {
 public:
  /// Without a budget there is no limit.
  explicit Reservation(SharedBudget budget = nullptr) : budget_(std::move(budget)) {}
  Reservation(const Reservation&) = delete;
  Reservation& operator=(const Reservation&) = delete;
  ~Reservation() { clear(); }

  const SharedBudget& budget() const { return budget_; }
  double bytes() const { return bytes_; }
  /// Returns "", or else why the bytes were refused. Report that with Remedy::more_memory.
  [[nodiscard]] std::string try_add(double bytes);
  /// Throws a UsageError that starts with `purpose`, as in "with the picture".
  void add(double bytes, const std::string& purpose);
  void clear();

 private:
  SharedBudget budget_;
  double bytes_ = 0;
};

}  // namespace earflow
