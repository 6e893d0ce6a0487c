#include "terminal/help.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "graph/source_text.hpp"
#include "terminal/console.hpp"

namespace earflow::app {
namespace {

/// A name, and what it means in a column beside it.
std::string help_row(const std::string& name, const std::string& meaning, std::size_t column) {
  std::string text = wrap(meaning, column, column) + "\n";
  if (name.size() + 4 > column) return "  " + name + "\n" + text;
  return text.replace(2, name.size(), name);
}

/// A long example is continued after a backslash, so that it can still be pasted.
std::string example_lines(std::string_view example) {
  std::string text = "  ";
  for (std::size_t room = text_columns - 2; example.size() > room; room = text_columns - 6) {
    const std::size_t cut = example.rfind(" -", room - 2);
    if (cut == std::string_view::npos) break;
    text += fmt::format("{} \\\n      ", example.substr(0, cut));
    example.remove_prefix(cut + 1);
  }
  return text.append(example) + "\n";
}

}  // namespace

std::string program_help(std::span<const Usage> commands) {
  constexpr std::size_t column = 16;
  std::string text =
      "earflow runs audio through a graph of nodes that model hearing.\n"
      "Usage: earflow COMMAND [OPTIONS]\n\nOptions:\n" +
      help_row("-h,--help", "Print this, or after a command its own help", column) +
      help_row("--version", "Print the version", column) + "\nCommands:\n";
  for (const Usage& usage : commands) text += help_row(usage.name, usage.summary, column);
  text += "\nExamples:\n";
  for (const Usage& usage : commands) text += example_lines(usage.examples.front());
  std::string graphs = "Shipped graphs:";
  for (const std::string& name : shipped_graph_names()) graphs += " " + name;
  return text + "\n" + wrap(graphs, 0, 2) + "\n";
}

std::string command_help(const Usage& usage) {
  constexpr std::size_t column = 28;
  std::string line = "Usage: earflow " + usage.name + " [OPTIONS]";
  std::string arguments;
  std::string options = help_row("-h,--help", "Print this", column);
  for (const Option& option : usage.options) {
    if (option.names.starts_with('-')) {
      options +=
          help_row(option.names + (option.placeholder.empty() ? "" : " " + option.placeholder),
                   option.help + (option.required ? " (required)" : ""), column);
      continue;
    }
    const bool is_list = std::holds_alternative<std::vector<std::string>*>(option.target);
    line +=
        (option.required ? " " + option.names : " [" + option.names + "]") + (is_list ? "..." : "");
    arguments += help_row(option.names, option.help, column);
  }
  std::string text = usage.summary + "\n" + line + "\n" +
                     (arguments.empty() ? "" : "\nArguments:\n" + arguments) + "\nOptions:\n" +
                     options + "\nExamples:\n";
  for (const std::string& example : usage.examples) text += example_lines(example);
  return text;
}

}  // namespace earflow::app
