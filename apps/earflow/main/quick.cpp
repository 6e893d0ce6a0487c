// bin/earflow. Loading the libraries for sound cards and the web takes as long as filtering several
// seconds of audio, so this program links none of them and hands what needs them to whole.cpp.
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "base/text.hpp"
#include "system/installation.hpp"
#include "terminal/command_line.hpp"
#include "terminal/console.hpp"

int main(int argc, char** argv) {
  using namespace earflow::app;
  for (const MakeCommand make : {run_command, batch_command, check_command, inspect_command,
                                 response_command, nodes_command}) {
    if (argc > 1 && make()->usage().name == argv[1])
      return run_command_line(argc, argv, {&make, 1});
  }
  const std::string whole = earflow::installed_prefix() + "/libexec/earflow";
  execv(whole.c_str(), argv);
  const std::string cause = std::strerror(errno);
  print_error("cannot start " + earflow::quote(whole) + ", which is part of earflow: " + cause);
  return failure;
}
