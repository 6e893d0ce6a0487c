#include "system/budget.hpp"

#include <malloc.h>

#include <cmath>
#include <utility>

#include "base/errors.hpp"
#include "base/text.hpp"

namespace earflow {

void MemoryBudget::take_turns(const std::function<void(bool is_alone)>& job) {
  std::unique_lock entrance(entrance_);
  const std::uint64_t refusals = refusals_;
  try {
    const std::shared_lock beside_others(running_);
    entrance.unlock();
    return job(false);
  } catch (const std::runtime_error&) {
    if (refusals_ == refusals) throw;
  }
  entrance.lock();
  const std::unique_lock alone(running_);
  job(true);
}

std::string Reservation::try_add(double bytes) {
  if (!budget_) return "";
  bytes = std::ceil(bytes);  // Whole numbers add up exactly.
  double used = budget_->used_;
  do {
    if (!(used + bytes <= budget_->limit_)) {
      ++budget_->refusals_;
      return "this brings the buffers to " + byte_size(used + bytes) + ", over the limit of " +
             byte_size(budget_->limit_);
    }
  } while (!budget_->used_.compare_exchange_weak(used, used + bytes));
  bytes_ += bytes;
  return "";
}

void Reservation::add(double bytes, const std::string& purpose) {
  if (const std::string refusal = try_add(bytes); !refusal.empty())
    throw UsageError(purpose + ", " + refusal, Remedy::more_memory);
}

void Reservation::clear() {
  if (bytes_ == 0) return;
  // malloc keeps freed memory in an arena for each thread. Untrimmed, every thread would hold on to
  // its largest job's memory.
  constexpr double large_share = 1.0 / 16;
  if (bytes_ > large_share * budget_->limit_) malloc_trim(0);
  budget_->used_ -= std::exchange(bytes_, 0);
}

}  // namespace earflow
