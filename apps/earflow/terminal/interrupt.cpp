#include "terminal/interrupt.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>

namespace earflow::app {
namespace {

constexpr unsigned grace_seconds = 3;
std::atomic<int> caught{0};  // A signal handler has no other way in.

void on_signal(int number) {
  caught = number;
  alarm(grace_seconds);
}

}  // namespace

void catch_interrupts() {
  struct sigaction action {};
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  action.sa_handler = on_signal;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  // Under nohup it is ignored, and stays so.
  if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) sigaction(SIGHUP, &action, nullptr);
  std::signal(SIGALRM, [](int /*alarm*/) { Interrupted::end_process(); });
}

bool interrupted() { return caught != 0; }

void Interrupted::end_process() {
  std::signal(caught, SIG_DFL);
  std::raise(caught);
}

}  // namespace earflow::app
