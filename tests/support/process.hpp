// Runs programs as a user's shell would.
#pragma once

#include <sys/types.h>

#include <functional>
#include <string>

#include "support/files.hpp"

namespace earflow::test {

struct Outcome {
  int status = 0;  ///< 128 plus the signal, if it died of one.
  std::string out;
  std::string err;
};

/// A bash command in a folder, with the built earflow on its PATH. Start it with `exec` for signals
/// to reach the program itself. It and its children are killed when this ends.
class Process {
 public:
  Process(const Folder& folder, const std::string& command);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  pid_t id() const { return id_; }
  void signal(int number) const;
  bool running();
  /// Throws if it has not ended in time.
  Outcome wait(double seconds = 300);
  /// As Ctrl-C would. A JACK client that is killed instead holds its server up for many seconds.
  Outcome interrupt(double seconds = 10);
  /// What it has printed so far.
  std::string out() const { return read_file(logs_ / "out"); }
  std::string err() const { return read_file(logs_ / "err"); }
  /// Throws unless it prints `text` to standard error in time.
  void wait_for(const std::string& text);

 private:
  Folder logs_;
  pid_t id_ = 0;
  int status_ = -1;
};

Outcome shell(const Folder& folder, const std::string& command);

/// Polls, and returns whether the condition came true in time.
bool eventually(const std::function<bool()>& condition, double seconds = 30);

}  // namespace earflow::test
