// The command starts itself again, once to list the library's types and once for each of them, so
// that a plugin which crashes or hangs is reported like any other fault.
#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <sys/wait.h>

#include <array>
#include <csignal>
#include <cstdlib>

#include "base/text.hpp"
#include "graph/assignment.hpp"
#include "plugin_check/node_checks.hpp"
#include "system/descriptor.hpp"
#include "system/installation.hpp"
#include "terminal/command.hpp"
#include "terminal/console.hpp"

namespace earflow::app {
namespace {

/// Set only in a child: to the type that it checks, or to "" if it lists the types.
constexpr const char* task_variable = "EARFLOW_CHECK_TYPE";
constexpr int report_descriptor = 99;
constexpr unsigned patience_seconds = 60;

/// A sanitizer brings its own malloc, which LD_PRELOAD cannot replace. It offers hooks instead.
using InstallHooks = int (*)(void (*)(const void*, std::size_t), void (*)(const void*));
InstallHooks sanitizer_hooks() {
  return reinterpret_cast<InstallHooks>(
      dlsym(RTLD_DEFAULT, "__sanitizer_install_malloc_and_free_hooks"));
}

std::function<long()> allocation_counter() {
  if (void* preloaded = dlsym(RTLD_DEFAULT, "earflow_allocation_count"))
    return reinterpret_cast<long (*)()>(preloaded);
  if (sanitizer_hooks() == nullptr)
    throw std::runtime_error("earflow's allocation counter is not installed");
  static thread_local long count = 0;
  sanitizer_hooks()([](const void*, std::size_t) { ++count; }, [](const void*) { ++count; });
  return [] { return count; };
}

struct ChildResult {
  std::string report;
  std::string death;  ///< Empty if it ended well.
};

class CheckPlugin final : public Command {
 public:
  Usage usage() override {
    return {
        "check-plugin",
        "Try whether a plugin's nodes keep the rules",
        {{"LIBRARY", "", "The shared library", &library_, true},
         {"--type", "TYPE", "Try only this type (repeatable)", &chosen_},
         {"--set", "TYPE.PARAM=VALUE", "Try the type with this value (repeatable)", &assignments_},
         {"--seconds", "S", "The length of the long input (60)", Number{&seconds_, 0, 1e6, false}}},
        {"earflow check-plugin build/tremolo.so",
         "earflow check-plugin build/tremolo.so --set tremolo.depth=1"}};
  }

  int run() override {
    if (const char* task = std::getenv(task_variable)) return serve(task);
    const ChildResult listing = in_child("");
    if (!listing.death.empty()) {
      throw std::runtime_error(
          fmt::format("cannot use plugin {}: {}", quote(library_),
                      listing.report.empty() ? listing.death : listing.report));
    }
    if (listing.report.empty()) throw std::runtime_error(quote(library_) + " has no node types");
    const std::vector<std::string_view> parts = split(trim(listing.report), "\n");
    std::vector<std::string> types(parts.begin(), parts.end());
    const auto require = [&](const std::string& type) {
      if (std::count(types.begin(), types.end(), type) == 0)
        throw UsageError("the plugin has no type " + quote(type) + suggest(type, types));
    };
    for (const Assignment& assignment : assignments()) {
      const std::string type = assignment.name.substr(0, assignment.name.find('.'));
      if (type == assignment.name)
        throw UsageError("--set takes TYPE.PARAM=VALUE here, not " + quote(type));
      require(type);
    }
    for (const std::string& type : chosen_) require(type);
    std::erase_if(types, [&](const std::string& type) {
      return !chosen_.empty() && std::count(chosen_.begin(), chosen_.end(), type) == 0;
    });

    std::size_t faulty = 0;
    for (const std::string& type : types) {
      const ChildResult result = in_child(type);
      print_data(type + "\n" + result.report +
                 (result.death.empty() ? "" : "FAILED: " + result.death + "\n"));
      faulty += result.death.empty() && result.report.find("FAILED") == std::string::npos ? 0U : 1U;
    }
    print_data(fmt::format("{}: {} checked, {} with faults\n", printable(library_),
                           count_of(types.size(), "type"), faulty));
    return faulty == 0 ? success : failure;
  }

 private:
  Assignments assignments() const { return read_assignments("--set", assignments_); }

  ChildResult in_child(const std::string& task) const {
    const std::string seconds = fmt::format("{}", seconds_);
    std::vector<const char*> arguments{"earflow", "check-plugin", library_.c_str(), "--seconds",
                                       seconds.c_str()};
    for (const std::string& assignment : assignments_)
      arguments.insert(arguments.end(), {"--set", assignment.c_str()});
    arguments.push_back(nullptr);
    std::array<int, 2> ends{};
    const pid_t child = pipe2(ends.data(), O_CLOEXEC) == 0 ? fork() : -1;
    if (child < 0)
      throw std::runtime_error(fmt::format("cannot start a process: {}", std::strerror(errno)));
    if (child == 0) {
      dup2(ends[1], report_descriptor);
      setenv(task_variable, task.c_str(), 1);
      // By descriptor, since LD_PRELOAD cannot hold a path with a space.
      const int counter =
          open((installed_plugin_folder() + "/tools/allocation_counter.so").c_str(), O_RDONLY);
      if (counter >= 0 && sanitizer_hooks() == nullptr)
        setenv("LD_PRELOAD", fmt::format("/proc/self/fd/{}", counter).c_str(), 1);
      alarm(patience_seconds);
      execv("/proc/self/exe", const_cast<char* const*>(arguments.data()));
      std::_Exit(failure);
    }
    close(ends[1]);
    ChildResult result{std::string(std::size_t{1} << 16, '\0'), ""};
    result.report.resize(Descriptor(ends[0]).read(result.report.data(), result.report.size()));
    int status = 0;
    waitpid(child, &status, 0);
    if (WIFSIGNALED(status)) {
      result.death = WTERMSIG(status) == SIGALRM
                         ? fmt::format("it hung for {} s", patience_seconds)
                         : fmt::format("it crashed ({})", strsignal(WTERMSIG(status)));
    } else if (status != 0 || !(result.report.empty() || result.report.ends_with('\n'))) {
      result.death = "it ended the process";
    }
    return result;
  }

  int serve(const std::string& task) const {
    const Descriptor parent(report_descriptor);
    const auto tell = [&](const std::string& text) { parent.write(text.data(), text.size()); };
    try {
      for (const auto& type : load_library(library_)) {
        if (task.empty()) tell(type->name + "\n");
        if (type->name != task) continue;
        NodeTrial trial{type,
                        {},
                        allocation_counter(),
                        [&](const std::string& check) { tell(fmt::format("  {:<14} ", check)); },
                        [&](const std::string& fault) {
                          tell(fault.empty() ? "ok\n" : "FAILED: " + printable(fault) + "\n");
                        },
                        seconds_};
        for (const Assignment& assignment : assignments()) {
          if (!assignment.name.starts_with(task + ".")) continue;
          trial.given.push_back({assignment.name.substr(task.size() + 1),
                                 assignment.position.after(task.size() + 1), assignment.value});
        }
        check_node(trial);
      }
    } catch (const std::runtime_error& error) {
      tell(error.what());
      return failure;
    }
    return success;
  }

  std::string library_;
  std::vector<std::string> chosen_;
  std::vector<std::string> assignments_;
  double seconds_ = 60;
};

}  // namespace

std::unique_ptr<Command> check_plugin_command() { return std::make_unique<CheckPlugin>(); }

}  // namespace earflow::app
