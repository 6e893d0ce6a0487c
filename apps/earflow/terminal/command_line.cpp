#include "terminal/command_line.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>
#include <CLI/CLI.hpp>

#include <cmath>
#include <csignal>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "terminal/console.hpp"
#include "terminal/help.hpp"
#include "terminal/interrupt.hpp"

namespace earflow::app {
namespace {

/// CLI11 takes an argument in brackets, such as a folder called [2020], for a list, and strips the
/// brackets. To prevent that, this character is added to such an argument, and removed after
/// parsing.
constexpr char guard = '\x1F';

std::string unguarded(std::string text) {
  if (text.ends_with(guard)) text.pop_back();
  return text;
}

/// In reverse, as CLI11 wants them.
std::vector<std::string> guarded_arguments(int argc, char** argv) {
  std::vector<std::string> arguments;
  for (int i = argc - 1; i > 0; --i) {
    std::string& argument = arguments.emplace_back(argv[i]);
    if (argument.starts_with('[') && argument.ends_with(']')) argument += guard;
  }
  return arguments;
}

CLI::Option* bind(CLI::App& app, const Option& option, bool* flag) {
  return app.add_flag(option.names, *flag, option.help);
}

CLI::Option* bind(CLI::App& app, const Option& option, std::string* text) {
  return app.add_option_function<std::string>(
      option.names, [text](const std::string& value) { *text = unguarded(value); }, option.help);
}

CLI::Option* bind(CLI::App& app, const Option& option, std::vector<std::string>* list) {
  const auto keep = [list](const CLI::results_t& values) {
    for (const std::string& value : values) list->push_back(unguarded(value));
    return true;
  };
  CLI::Option* added = app.add_option(option.names, keep, option.help)->take_all();
  return option.names.starts_with('-') ? added : added->expected(1, -1)->allow_extra_args();
}

CLI::Option* bind(CLI::App& app, const Option& option, Number number) {
  const auto read = [number, name = option.names](const std::string& text) {
    const std::optional<double> value = parse_number(text);
    if (!value || *value < number.minimum || *value > number.maximum ||
        (number.whole && *value != std::floor(*value))) {
      throw UsageError(fmt::format("{} must be a {}number from {} to {}, not {}", name,
                                   number.whole ? "whole " : "", number.minimum, number.maximum,
                                   quote(text)));
    }
    *number.value = *value;
  };
  return app.add_option_function<std::string>(option.names, read, option.help);
}

int dispatch(int argc, char** argv, std::span<const MakeCommand> makers) {
  CLI::App app("earflow runs audio through a graph of nodes that model hearing.", "earflow");
  app.set_version_flag("--version", "earflow " EARFLOW_VERSION);
  app.require_subcommand(0, 1);

  std::vector<std::unique_ptr<Command>> commands;
  std::vector<Usage> usages;
  for (const MakeCommand make : makers) {
    const Usage& usage = usages.emplace_back(commands.emplace_back(make())->usage());
    CLI::App& command = *app.add_subcommand(usage.name, usage.summary);
    for (const Option& option : usage.options) {
      std::visit([&](auto target) { return bind(command, option, target); }, option.target)
          ->type_name(option.placeholder)
          ->required(option.required);
    }
  }
  const std::vector<std::string> names = names_of(usages);
  app.formatter_fn([&](const CLI::App*, const std::string&, CLI::AppFormatMode) {
    return program_help(usages);
  });
  for (const Usage& usage : usages) {
    app.get_subcommand(usage.name)
        ->formatter_fn([&usage](const CLI::App*, const std::string&, CLI::AppFormatMode) {
          return command_help(usage);
        });
  }

  if (argc > 1 && argv[1][0] != '-' && std::count(names.begin(), names.end(), argv[1]) == 0) {
    throw UsageError("unknown command " + quote(argv[1]) + suggest(argv[1], names));
  }
  try {
    app.parse(guarded_arguments(argc, argv));
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ExtrasError& error) {
    // CLI11 would list them backwards.
    const std::vector<std::string> extras = app.remaining(true);
    throw UsageError((extras.empty() ? error.what() : quote(extras[0]) + " was not expected") +
                     "; see --help");
  } catch (const CLI::ParseError& error) {
    throw UsageError(fmt::format("{}; see --help", error.what()));
  }
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (app.got_subcommand(names[i])) return commands[i]->run();
  }
  print_note(app.help());
  return wrong_usage;
}

/// If a standard stream is closed, the next file to be opened gets its number, and so would get the
/// messages. /dev/null takes the number instead, opened the wrong way round so that using it fails.
void fill_closed_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
}

}  // namespace

int run_command_line(int argc, char** argv, std::span<const MakeCommand> commands) {
  // A closed pipe or a file size limit is then an error like any other.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGCHLD, SIG_DFL);  // If it came ignored, a child's status would be lost.
  fill_closed_streams();
  try {
    return dispatch(argc, argv, commands);
  } catch (const GraphError& error) {
    print_error(error);
    return wrong_usage;
  } catch (const UsageError& error) {
    print_error(error);
    return wrong_usage;
  } catch (const Interrupted& interruption) {
    print_error(interruption.what());
    interruption.end_process();
  } catch (const std::bad_alloc&) {
    print_error("out of memory");
  } catch (const std::exception& error) {
    print_error(error);
  }
  return failure;
}

}  // namespace earflow::app
