#pragma once

#include <span>

#include "terminal/command.hpp"

namespace earflow::app {

using MakeCommand = std::unique_ptr<Command> (*)();

/// Runs the command that the arguments name, prints what goes wrong, and returns the exit status.
int run_command_line(int argc, char** argv, std::span<const MakeCommand> commands);

}  // namespace earflow::app
