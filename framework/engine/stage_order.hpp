// ThreadSanitizer cannot see into oneTBB, and would take every hand-over for a race. So it is told
// of the flow graph's edges, and of nothing more: an edge that is missing still shows. In any other
// build this does nothing.
#pragma once

#ifdef EARFLOW_THREAD_SANITIZER
#include <sanitizer/tsan_interface.h>

#include <map>
#include <vector>
#endif

namespace earflow {

#ifdef EARFLOW_THREAD_SANITIZER

class StageOrder {
 public:
  void add_edge(void* from, void* to) { successors_[from].push_back(to); }
  void start() { __tsan_release(&started_); }
  void enter(void* stage) {
    __tsan_acquire(&started_);
    __tsan_acquire(stage);
  }
  void leave(void* stage) {
    for (void* successor : successors_.at(stage)) __tsan_release(successor);
    __tsan_release(&finished_);
  }
  void finish() { __tsan_acquire(&finished_); }

 private:
  std::map<void*, std::vector<void*>> successors_;
  long started_ = 0;
  long finished_ = 0;
};

#else

struct StageOrder {
  void add_edge(void* /*from*/, void* /*to*/) {}
  void start() {}
  void enter(void* /*stage*/) {}
  void leave(void* /*stage*/) {}
  void finish() {}
};

#endif

}  // namespace earflow
