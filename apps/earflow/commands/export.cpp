#include "export/export.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "commands/graph_options.hpp"
#include "terminal/command.hpp"
#include "terminal/console.hpp"
#include "terminal/interrupt.hpp"

namespace earflow::app {
namespace {

/// "db_1 = 0 dB at 150 Hz, from -20 to 20".
std::string control_text(const lv2::Port& port) {
  const lv2::OfferedControl& offer = port.offer;
  const std::string& unit = offer.parameter.unit;
  const std::string default_value =
      fmt::format("{:g}{}", offer.default_value,
                  !offer.default_label.empty() ? " (" + offer.default_label + ")"
                  : unit.empty()               ? ""
                                               : " " + printable(unit));
  std::vector<std::string> choices;
  for (const std::string& choice : offer.parameter.choices)
    choices.push_back(fmt::format("{} is {}", choices.size(), printable(choice)));
  const std::string place = offer.label.ends_with(" Hz") ? " at" + offer.label : "";
  return fmt::format("{} = {}{}, {}", port.symbol, default_value, place,
                     choices.empty()
                         ? fmt::format("from {:g} to {:g}", offer.span.minimum, offer.span.maximum)
                         : "where " + join(choices, ", "));
}

std::string ports_text(const lv2::Ports& ports) {
  std::string text;
  for (const auto& [role, heading] : {std::pair{lv2::PortRole::input, "audio in"},
                                      {lv2::PortRole::output, "audio out"},
                                      {lv2::PortRole::meter, "meters"}}) {
    std::vector<std::string> symbols;
    for (const lv2::Port& port : ports) {
      if (port.role == role) symbols.push_back(port.symbol);
    }
    if (!symbols.empty())
      text += wrap(fmt::format("  {:<10} {}", heading, join(symbols, ", ")), 0, 13) + "\n";
  }
  const char* heading = "controls";
  for (const lv2::Port& port : ports) {
    if (port.role == lv2::PortRole::control)
      text += fmt::format("  {:<10} {}\n", std::exchange(heading, ""), control_text(port));
  }
  return text;
}

class Export final : public Command {
 public:
  Usage usage() override {
    return {"export",
            "Make an LV2 plugin of a graph",
            graph_.with({{"-o,--output", "NAME.lv2", "The bundle. Its URI is urn:earflow:NAME.",
                          &output_, true},
                         channels_option(channels_, "Channels of each input (2)"),
                         {"-q,--quiet", "", "Print only warnings and errors", &quiet_}}),
            {"earflow export equalizer -o ~/.lv2/equalizer.lv2",
             "earflow export hearing_aid -o ~/.lv2/aid.lv2 --channels 1 --set ratio=2"}};
  }

  int run() override {
    const Graph graph = graph_.load();
    catch_interrupts();  // So that no half-made folder is left.
    const auto stop_if_asked = [] {
      if (interrupted()) throw Interrupted("interrupted; nothing was written");
    };
    Diagnostics diagnostics;
    const lv2::Exported made = lv2::export_bundle(
        graph, {output_, static_cast<std::uint32_t>(channels_), graph_.facilities(), stop_if_asked},
        diagnostics);
    print_diagnostics(diagnostics.take());
    if (!quiet_)
      print_data(fmt::format("{}: {}\n{}", printable(output_), made.uri, ports_text(made.ports)));
    return success;
  }

 private:
  GraphOptions graph_;
  std::string output_;
  double channels_ = 2;
  bool quiet_ = false;
};

}  // namespace

std::unique_ptr<Command> export_command() { return std::make_unique<Export>(); }

}  // namespace earflow::app
