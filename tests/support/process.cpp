#include "support/process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <thread>

#include "support/places.hpp"

namespace earflow::test {

Process::Process(const Folder& folder, const std::string& command) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, 0, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, 1, (logs_ / "out").c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&actions, 2, (logs_ / "err").c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addchdir_np(&actions, folder.path().c_str());
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t all;
  sigfillset(&all);
  posix_spawnattr_setsigdefault(&attributes, &all);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);

  const std::string script = "set -o pipefail; PATH='" + build_path("bin") + "':$PATH\n" + command;
  const std::array<const char*, 4> arguments{"bash", "-c", script.c_str(), nullptr};
  const int error = posix_spawnp(&id_, "bash", &actions, &attributes,
                                 const_cast<char* const*>(arguments.data()), environ);
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  if (error != 0) throw std::runtime_error("cannot start bash");
}

Process::~Process() {
  if (!running()) return;
  kill(-id_, SIGKILL);
  waitpid(id_, nullptr, 0);
}

void Process::signal(int number) const { kill(id_, number); }

bool Process::running() {
  int status = 0;
  if (status_ < 0 && waitpid(id_, &status, WNOHANG) == id_) {
    status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  }
  return status_ < 0;
}

Outcome Process::wait(double seconds) {
  if (!eventually([&] { return !running(); }, seconds)) {
    throw std::runtime_error("the command did not end in time; it printed: " + err());
  }
  return {status_, out(), err()};
}

Outcome Process::interrupt(double seconds) {
  if (running()) signal(SIGINT);
  return wait(seconds);
}

void Process::wait_for(const std::string& text) {
  const auto printed = [&] { return err().find(text) != std::string::npos; };
  eventually([&] { return printed() || !running(); });
  if (!printed()) throw std::runtime_error("'" + text + "' was not printed, only: " + err());
}

Outcome shell(const Folder& folder, const std::string& command) {
  return Process(folder, command).wait();
}

bool eventually(const std::function<bool()>& condition, double seconds) {
  const auto end = std::chrono::steady_clock::now() + std::chrono::duration<double>(seconds);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > end) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(3));
  }
  return true;
}

}  // namespace earflow::test
