#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

namespace earflow {

/// The path of a program on PATH.
std::optional<std::string> find_program(const std::string& name);

/// A program that is started without a shell, and is killed when this object or the thread that
/// made it ends. It inherits only its three standard descriptors, and not the terminal's signals.
class ChildProcess {
 public:
  struct Streams {
    int input;
    int output;
    int errors;
  };

  /// `arguments` starts with the program's path.
  ChildProcess(const std::vector<std::string>& arguments, Streams streams);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

  /// Waits for its end. Returns how it failed, as in "it was killed (Terminated)", or "". Returns
  /// nothing where Linux has thrown the status away, as it does in a process that ignores SIGCHLD.
  std::optional<std::string> wait();

 private:
  pid_t id_;
};

}  // namespace earflow
