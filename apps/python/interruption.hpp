// Long work that answers Ctrl-C.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <future>

#include "conversions.hpp"
#include "gil.hpp"

namespace earflow {

using Poll = std::function<void()>;

/// Runs `work(poll)` without the GIL, and lets Python handle its signals meanwhile.
template <class Work>
std::vector<RunOutput> interruptibly(unsigned threads, Work work) {
  using Time = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds patience(100);
  Unlocked unlocked;
  if (threads == 1) {
    return work([&, due = Time::now() + patience]() mutable {
      if (Time::now() < due) return;
      unlocked.handle_signals();
      due = Time::now() + patience;
    });
  }
  // Only the calling thread can handle signals, and with several threads `poll` may never run on
  // it. So the work goes to another thread, while this one waits and handles them.
  std::atomic<bool> stopping = false;
  auto result = std::async(std::launch::async, [&] {
    const AtWork at_work;
    return work([&] {
      if (stopping || is_python_exiting()) throw std::runtime_error("interrupted");
    });
  });
  try {
    while (result.wait_for(patience) != std::future_status::ready) unlocked.handle_signals();
  } catch (const nb::python_error&) {
    stopping = true;
    throw;
  }
  return result.get();
}

}  // namespace earflow
