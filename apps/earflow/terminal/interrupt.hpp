// Ctrl-C, SIGTERM and SIGHUP, turned into a request that a command can wind up on.
#pragma once

#include <stdexcept>

namespace earflow::app {

/// From now on a signal only sets `interrupted()`. If the program has not ended a few seconds
/// later, or the signal comes again, it takes its usual course.
void catch_interrupts();
bool interrupted();

class Interrupted : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  /// Dies of the signal that was caught, which tells a calling shell to stop as well.
  static void end_process();
};

}  // namespace earflow::app
