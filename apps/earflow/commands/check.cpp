#include <fmt/format.h>

#include "base/text.hpp"
#include "commands/graph_options.hpp"
#include "terminal/command.hpp"
#include "terminal/console.hpp"

namespace earflow::app {
namespace {

class Check final : public Command {
 public:
  Usage usage() override {
    return {"check",
            "Find the errors in a graph without running it",
            graph_.with(input_.options()),
            {"earflow check graph.yaml", "earflow check graph.yaml --rate 16000 --channels 2"}};
  }

  int run() override {
    const Plan plan = input_.plan(graph_);
    const Graph& graph = plan.graph();
    print_data(fmt::format(
        "{}: ok, {}{}\n", printable(graph_.name()), count_of(graph.nodes.size(), "node"),
        graph.sources.empty() ? "" : " for " + format_text(plan.source_format(0))));
    return success;
  }

 private:
  GraphOptions graph_;
  AssumedInput input_;
};

}  // namespace

std::unique_ptr<Command> check_command() { return std::make_unique<Check>(); }

}  // namespace earflow::app
