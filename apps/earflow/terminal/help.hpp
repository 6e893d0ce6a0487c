// The texts of --help.
#pragma once

#include <span>
#include <string>

#include "terminal/command.hpp"

namespace earflow::app {

std::string program_help(std::span<const Usage> commands);
std::string command_help(const Usage& usage);

}  // namespace earflow::app
