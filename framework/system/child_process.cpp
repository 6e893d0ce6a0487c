#include "system/child_process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <utility>

#include "base/text.hpp"

namespace earflow {
namespace {

constexpr int cannot_start = 127;  // As a shell has it.

/// Runs in the child, between fork and exec. After a program with threads has forked, only system
/// calls are safe.
[[noreturn]] void exec_in_child(char* const* arguments, ChildProcess::Streams streams,
                                pid_t parent) {
  // The child gets a process group of its own. Otherwise Ctrl-C would end it early, and that would
  // look like the end of its output.
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(cannot_start);
  // A descriptor from 0 to 2 is first moved higher, or dup2 could close it before it is copied.
  std::array ends{streams.input, streams.output, streams.errors};
  constexpr int first_free = 3;
  for (int& end : ends) {
    if (end < first_free) end = fcntl(end, F_DUPFD_CLOEXEC, first_free);
  }
  // If dup2 failed unnoticed, the program would write to the parent's own output.
  for (std::size_t i = 0; i < ends.size(); ++i) {
    if (dup2(ends[i], static_cast<int>(i)) < 0) _exit(cannot_start);
  }
  syscall(SYS_close_range, first_free, ~0U, 0);
  execv(arguments[0], arguments);
  _exit(cannot_start);
}

}  // namespace

std::optional<std::string> find_program(const std::string& name) {
  const char* search_path = std::getenv("PATH");
  for (const std::string_view folder :
       split(search_path != nullptr ? search_path : "/usr/bin", ":")) {
    const std::string path = std::filesystem::path(folder) / name;
    std::error_code ignored;
    if (!folder.empty() && std::filesystem::is_regular_file(path, ignored) &&
        access(path.c_str(), X_OK) == 0)
      return path;
  }
  return std::nullopt;
}

ChildProcess::ChildProcess(const std::vector<std::string>& arguments, Streams streams) {
  std::vector<char*> pointers;
  for (const std::string& argument : arguments)
    pointers.push_back(const_cast<char*>(argument.c_str()));
  pointers.push_back(nullptr);
  const pid_t parent = getpid();
  id_ = fork();
  if (id_ == 0) exec_in_child(pointers.data(), streams, parent);
  if (id_ < 0)
    throw std::runtime_error(
        fmt::format("cannot start {}: {}", arguments[0], std::strerror(errno)));
}

ChildProcess::~ChildProcess() {
  if (id_ > 0) kill(id_, SIGKILL);
  wait();
}

std::optional<std::string> ChildProcess::wait() {
  const pid_t id = std::exchange(id_, 0);
  int status = 0;
  while (id > 0 && waitpid(id, &status, 0) < 0) {
    if (errno != EINTR) return std::nullopt;
  }
  if (WIFSIGNALED(status)) return fmt::format("it was killed ({})", strsignal(WTERMSIG(status)));
  if (WEXITSTATUS(status) == cannot_start) return "it could not be started";
  return status == 0 ? "" : fmt::format("it ended with status {}", WEXITSTATUS(status));
}

}  // namespace earflow
