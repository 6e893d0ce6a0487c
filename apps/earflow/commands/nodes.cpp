#include <fmt/format.h>

#include "base/text.hpp"
#include "commands/graph_options.hpp"
#include "graph/inclusion.hpp"
#include "plugin/registry.hpp"
#include "terminal/command.hpp"
#include "terminal/console.hpp"
#include "views/json_views.hpp"

namespace earflow::app {
namespace {

std::string summary(const NodeType& type) { return type.help.substr(0, type.help.find('\n')); }

std::string ports_text(const std::vector<Port>& ports) {
  std::vector<std::string> words;
  for (const Port& port : ports) {
    words.push_back(port.name + (port.many ? " (any number)" : "") +
                    (port.optional ? " (optional)" : "") +
                    (port.help.empty() ? "" : " (" + port.help + ")"));
  }
  return words.empty() ? "none" : join(words, ", ");
}

std::string parameter_notes(const Parameter& parameter) {
  std::string notes = allowed_values(parameter);
  if (!parameter.default_value.empty()) notes += "; default " + parameter.default_value;
  if (parameter.required) notes += "; required";
  if (parameter.live) notes += "; live";
  return notes;
}

std::string type_text(const NodeType& type) {
  std::string text = fmt::format("{}\n{}\n\n{}\n{}\n", type.name, wrap(type.help, 2, 2),
                                 wrap("Inputs: " + ports_text(type.inputs), 0, 2),
                                 wrap("Outputs: " + ports_text(type.outputs), 0, 2));
  if (!type.parameters.empty()) text += "\nParameters:\n";
  for (const Parameter& parameter : type.parameters) {
    text += fmt::format("{}\n{}\n", wrap(parameter.name + ": " + parameter_notes(parameter), 2, 6),
                        wrap(parameter.help, 6, 6));
  }
  return text;
}

std::string list_text(const NodeTypes& types) {
  std::string text;
  for (const auto& type : types) {
    text += wrap(fmt::format("{:<16} {}", type->name, summary(*type)), 0, 17) + "\n";
  }
  return text;
}

std::string reference_markdown(const NodeTypes& types) {
  std::string text =
      "# Nodes\n\nThis page is the output of `earflow nodes --markdown`. "
      "A live parameter can change while the graph plays. A [curve](graphs.md#curves) gives each "
      "band a value by its frequency.\n\n| Type | Does |\n|---|---|\n";
  for (const auto& type : types) {
    text += fmt::format("| [`{0}`](#{0}) | {1} |\n", type->name, summary(*type));
  }
  for (const auto& type : types) {
    text += fmt::format("\n## {}\n\n{}\n\nInputs: {}. Outputs: {}.\n", type->name, type->help,
                        ports_text(type->inputs), ports_text(type->outputs));
    if (!type->parameters.empty()) text += "\n| Parameter | Takes | Meaning |\n|---|---|---|\n";
    for (const Parameter& parameter : type->parameters) {
      text += fmt::format("| `{}` | {} | {} |\n", parameter.name, parameter_notes(parameter),
                          printable(parameter.help));
    }
  }
  return text;
}

class Nodes final : public Command {
 public:
  Usage usage() override {
    return {"nodes",
            "List the node types, or describe one",
            {{"TYPE", "", "The type to describe", &type_},
             {"--json", "", "Print the descriptions as JSON", &json_},
             {"--schema", "", "Print a JSON Schema for graph files", &schema_},
             {"--markdown", "", "Print a reference page", &markdown_},
             plugin_path_option(plugin_paths_)},
            {"earflow nodes gammatone_bank", "earflow nodes --schema > earflow.schema.json"}};
  }

  int run() override {
    if (int{json_} + int{schema_} + int{markdown_} > 1) {
      throw UsageError("give only one of --json, --schema and --markdown");
    }
    Registry registry;
    registry.add_search_path(plugin_paths_);

    NodeTypes types = registry.types();
    for (const std::string& fault : registry.faults()) print_warning(fault);
    types.push_back(graph_node_type());
    if (!type_.empty()) {
      std::vector<std::string> known;
      for (const auto& type : types) known.push_back(type->name);
      std::erase_if(types, [&](const auto& type) { return type->name != type_; });
      if (types.empty())
        throw UsageError("unknown node type " + quote(type_) + suggest(type_, known));
    }
    print_data(view(types));
    return success;
  }

 private:
  std::string view(const NodeTypes& types) const {
    if (json_) return types_json(types);
    if (schema_) return graph_schema(types);
    if (markdown_) return reference_markdown(types);
    return type_.empty() ? list_text(types) : type_text(*types[0]);
  }

  std::string type_;
  std::vector<std::string> plugin_paths_;
  bool json_ = false;
  bool schema_ = false;
  bool markdown_ = false;
};

}  // namespace

std::unique_ptr<Command> nodes_command() { return std::make_unique<Nodes>(); }

}  // namespace earflow::app
