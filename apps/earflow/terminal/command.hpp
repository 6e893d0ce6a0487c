// What a command of the program is. Only command_line.cpp sees CLI11, which is slow to compile.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <variant>
#include <vector>

namespace earflow::app {

enum ExitStatus { success = 0, failure = 1, wrong_usage = 2 };

/// An option that takes a number within limits.
struct Number {
  double* value;
  double minimum;
  double maximum;
  bool whole = true;
};

struct Option {
  std::string names;  ///< "-i,--input", or without dashes the name of a positional argument.
  std::string placeholder;
  std::string help;
  /// A bool is a flag, and a vector may be given many times.
  std::variant<bool*, std::string*, std::vector<std::string>*, Number> target;
  bool required = false;
};

struct Usage {
  std::string name;
  std::string summary;
  std::vector<Option> options;
  std::vector<std::string> examples;
};

class Command {
 public:
  virtual ~Command() = default;
  /// The options point into this object.
  virtual Usage usage() = 0;
  /// Returns the exit status. Throws a GraphError or a UsageError for the user's mistakes, and any
  /// other exception for a failure while running.
  virtual int run() = 0;
};

std::unique_ptr<Command> run_command();
std::unique_ptr<Command> live_command();
std::unique_ptr<Command> ui_command();
std::unique_ptr<Command> batch_command();
std::unique_ptr<Command> export_command();
std::unique_ptr<Command> devices_command();
std::unique_ptr<Command> check_command();
std::unique_ptr<Command> inspect_command();
std::unique_ptr<Command> response_command();
std::unique_ptr<Command> new_node_command();
std::unique_ptr<Command> check_plugin_command();
std::unique_ptr<Command> nodes_command();

}  // namespace earflow::app
