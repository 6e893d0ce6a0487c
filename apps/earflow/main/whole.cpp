// libexec/earflow, which has every command.
#include <array>

#include "terminal/command_line.hpp"

int main(int argc, char** argv) {
  using namespace earflow::app;
  const std::array commands{run_command,     live_command,     ui_command,
                            batch_command,   export_command,   check_command,
                            inspect_command, response_command, nodes_command,
                            devices_command, new_node_command, check_plugin_command};
  return run_command_line(argc, argv, commands);
}
