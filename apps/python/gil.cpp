#include "gil.hpp"

#include <nanobind/nanobind.h>
#include <pthread.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <exception>
#include <thread>

namespace earflow {
namespace {

std::atomic<int> threads_at_work = 0;
std::atomic<bool> exiting = false;

void wait_for_threads() {
  using namespace std::chrono;
  constexpr seconds patience(5);  // A thread that reads a pipe may never come back.
  exiting = true;
  const auto deadline = steady_clock::now() + patience;
  while (threads_at_work > 0 && steady_clock::now() < deadline)
    std::this_thread::sleep_for(milliseconds(1));
}

}  // namespace

void wait_for_work_at_exit() {
  Py_AtExit(wait_for_threads);
  pthread_atfork(nullptr, nullptr, [] { threads_at_work = 0; });
}

bool is_python_exiting() { return exiting; }

AtWork::AtWork() { ++threads_at_work; }
AtWork::~AtWork() { --threads_at_work; }

void Unlocked::release() {
  ++threads_at_work;
  thread_ = PyEval_SaveThread();
}

void Unlocked::acquire() {
  --threads_at_work;
  try {
    PyEval_RestoreThread(thread_);
  } catch (...) {  // This is how pthread_exit unwinds the stack.
    for (;;) pause();
  }
}

void Unlocked::handle_signals() {
  acquire();
  const std::exception_ptr raised =
      PyErr_CheckSignals() != 0 ? std::make_exception_ptr(nanobind::python_error()) : nullptr;
  release();
  if (raised) std::rethrow_exception(raised);
}

}  // namespace earflow
