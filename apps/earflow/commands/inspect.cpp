#include <fmt/format.h>

#include "base/text.hpp"
#include "commands/graph_options.hpp"
#include "read/channel_layout.hpp"
#include "terminal/command.hpp"
#include "terminal/console.hpp"
#include "views/json_views.hpp"

namespace earflow::app {
namespace {

/// A long list shows its ends only.
std::string numbers_text(const std::vector<double>& numbers, bool is_list) {
  std::vector<std::string> words;
  for (const double number : numbers) words.push_back(fmt::format("{:g}", number));
  if (words.size() > 8) words = {words[0], words[1], words[2], "...", words.back()};
  return is_list ? "[" + join(words, ", ") + "]" : words.at(0);
}

/// A label may hold commas itself.
std::string labels_text(const std::vector<std::string>& labels) {
  constexpr std::size_t indent = 25;
  std::string text;
  std::size_t column = indent;
  for (const std::string& label : labels) {
    const bool breaks = column + label.size() + 1 > text_columns;
    if (!text.empty()) text += breaks ? ";\n" + std::string(indent, ' ') : "; ";
    text += label;
    column = (breaks ? indent : column) + label.size() + 2;
  }
  return text;
}

std::string argument_text(const Parameter& parameter, const Argument& argument) {
  if (argument.numbers.empty()) return printable(argument.text);
  if (parameter.kind == Kind::boolean) return argument.numbers[0] != 0 ? "true" : "false";
  if (argument.columns > 0) return count_of(argument.numbers.size() / argument.columns, "row");
  if (argument.curve_hz.empty()) return numbers_text(argument.numbers, argument.is_list);
  std::vector<std::string> points;
  for (std::size_t i = 0; i < argument.numbers.size(); ++i)
    points.push_back(fmt::format("{:g}: {:g}", argument.curve_hz[i], argument.numbers[i]));
  return "{" + join(points, ", ") + "}";
}

std::string finding_text(const Finding& finding) {
  if (finding.is_text) return printable(finding.text);
  if (finding.shape.size() < 2) return numbers_text(finding.values, !finding.shape.empty());
  std::string shape;
  for (const std::uint32_t length : finding.shape) {
    shape += fmt::format("{}{}", shape.empty() ? "" : " x ", length);
  }
  return shape + " numbers; see --json";
}

std::string node_text(const Plan& plan, std::size_t index) {
  const GraphNode& node = plan.graph().nodes[index];
  const PlannedNode& planned = plan.node(index);
  std::string text = fmt::format("\n{} ({})\n", node.name, node.type->name);
  const auto row = [&](const std::string& label, const std::string& value) {
    text += fmt::format("  {:<22} {}\n", label, value);
  };
  for (const Connection& from : node.inputs) {
    const GraphNode& sender = plan.graph().nodes[from.node];
    const auto& ports = sender.type->outputs;
    row("<- " + node.type->inputs[from.input].name,
        ports.size() > 1 ? sender.name + "." + ports[from.output].name : sender.name);
  }
  for (std::size_t i = 0; i < planned.outputs.size(); ++i) {
    const Signal& signal = planned.outputs[i];
    row("-> " + node.type->outputs[i].name,
        format_text(signal.format) +
            (signal.latency > 0 ? ", " + count_of(signal.latency, "frame") + " late" : ""));
    if (signal.format.channel_mask != 0 && signal.format.channels > 2)
      row("   layout", layout_text(signal.format.channel_mask));
    if (!signal.format.channel_labels.empty())
      row("   channels", labels_text(signal.format.channel_labels));
    if (!signal.format.band_labels.empty()) row("   bands", labels_text(signal.format.band_labels));
  }
  for (std::size_t i = 0; i < node.arguments.size(); ++i) {
    const Parameter& parameter = node.type->parameters[i];
    if (node.arguments[i].given)
      row(parameter.name + ":", argument_text(parameter, node.arguments[i]));
  }
  for (const Finding& finding : planned.report()) {
    row(printable(finding.name) + " =", finding_text(finding));
  }
  return text;
}

std::string parameters_text(const Graph& graph) {
  std::string text;
  for (const GraphParameter& parameter : graph.parameters) {
    if (!parameter.is_own()) continue;
    text += fmt::format(
        "  {:<22} {}{}{}\n", parameter.name + ":",
        parameter.argument.empty() ? "none" : argument_text(parameter, parameter.argument),
        parameter.unit.empty() || !parameter.argument.text.empty()
            ? ""
            : " " + printable(parameter.unit),
        parameter.live ? " (live)" : "");
    if (!parameter.help.empty()) text += wrap(printable(parameter.help), 6, 6) + "\n";
    const std::string feeds =
        parameter.uses.empty() ? "nothing" : join(names_of(parameter.uses), " and ");
    text += wrap(fmt::format("Takes {}. Feeds {}.", printable(allowed_values(parameter)), feeds), 6,
                 6) +
            "\n";
  }
  return text.empty() ? text : "\nparameters\n" + text;
}

std::string plan_text(const Plan& plan) {
  const Graph& graph = plan.graph();
  std::string text = graph.description.empty() ? "" : wrap(graph.description, 0, 0) + "\n";
  text += fmt::format("latency: {} ({:.2f} ms)\n", count_of(plan.latency(), "frame"),
                      1000 * static_cast<double>(plan.latency()) / plan.clock().rate);
  if (plan.passes() > 1) text += fmt::format("passes over the input: {}\n", plan.passes());
  text += parameters_text(graph);
  for (std::size_t i = 0; i < graph.nodes.size(); ++i) text += node_text(plan, i);
  return text;
}

/// For the inside of a DOT string, in which a backslash and an ampersand have meanings too.
std::string dot_escaped(const std::string& text) {
  std::string result;
  for (const char c : printable(text)) {
    if (c == '"' || c == '\\') result += '\\';
    result += c == '&' ? "&amp;" : std::string(1, c);
  }
  return result;
}

std::string plan_dot(const Plan& plan) {
  const Graph& graph = plan.graph();
  std::string text = fmt::format(
      "digraph earflow {{\n  rankdir=LR;\n  label=\"{}\";\n  node [shape=box, style=rounded];\n"
      "  edge [fontsize=10];\n",
      dot_escaped(graph.description));
  for (const GraphNode& node : graph.nodes) {
    text +=
        fmt::format("  \"{0}\" [label=\"{0}\\n{1}\"];\n", dot_escaped(node.name), node.type->name);
  }
  for (const GraphNode& node : graph.nodes) {
    for (const Connection& from : node.inputs) {
      const GraphNode& sender = graph.nodes[from.node];
      const auto& ports = sender.type->outputs;
      std::string label = ports.size() > 1 ? ports[from.output].name + "\\n" : "";
      const std::string format = format_text(plan.signal(from).format);
      for (const std::string_view line : split(format, ", "))
        label += dot_escaped(std::string(line)) + "\\n";
      if (node.type->inputs.size() > 1) label += "to " + node.type->inputs[from.input].name;
      text += fmt::format("  \"{}\" -> \"{}\" [label=\"{}\"];\n", dot_escaped(sender.name),
                          dot_escaped(node.name), label);
    }
  }
  return text + "}\n";
}

class Inspect final : public Command {
 public:
  Usage usage() override {
    std::vector<Option> options = input_.options();
    options.push_back({"--json", "", "Print everything, as JSON", &json_});
    options.push_back({"--dot", "", "Print a drawing for Graphviz", &dot_});
    return {"inspect",
            "Show a graph's parameters, signals, latency and designs",
            graph_.with(options),
            {"earflow inspect gammatone --rate 16000",
             "earflow inspect gammatone --json | jq .nodes.bank.outputs.out.frequencies",
             "earflow inspect subband_gain --dot | dot -Tsvg > graph.svg"}};
  }

  int run() override {
    if (json_ && dot_) throw UsageError("give --json or --dot, not both");
    const Plan plan = input_.plan(graph_);
    print_data(json_ ? plan_json(plan) : dot_ ? plan_dot(plan) : plan_text(plan));
    return success;
  }

 private:
  GraphOptions graph_;
  AssumedInput input_;
  bool json_ = false;
  bool dot_ = false;
};

}  // namespace

std::unique_ptr<Command> inspect_command() { return std::make_unique<Inspect>(); }

}  // namespace earflow::app
