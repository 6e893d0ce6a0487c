// Working without Python's global lock, in a way that survives the interpreter's exit.
//
// Python does not wait for daemon threads. It ends one that asks for the lock back with
// pthread_exit, which aborts the process if a C++ destructor is under way. And one that is still at
// work would go on using static objects while they are destroyed. So such a thread is made to sleep
// for ever, and the exit waits until it does.
#pragma once

#include <Python.h>

namespace earflow {

/// Call once, when the module is loaded.
void wait_for_work_at_exit();
/// Once this is true, work on a thread that never takes the lock should stop.
bool is_python_exiting();

/// The exit waits for a thread while it holds one of these.
class AtWork {
 public:
  AtWork();
  AtWork(const AtWork&) = delete;
  AtWork& operator=(const AtWork&) = delete;
  ~AtWork();
};

/// Gives up the lock for as long as it lives.
class Unlocked {
 public:
  Unlocked() { release(); }
  Unlocked(const Unlocked&) = delete;
  Unlocked& operator=(const Unlocked&) = delete;
  ~Unlocked() { acquire(); }

  /// Runs the handlers of signals that have come, and throws what they raise.
  void handle_signals();

 private:
  void release();
  void acquire();

  PyThreadState* thread_ = nullptr;
};

}  // namespace earflow
