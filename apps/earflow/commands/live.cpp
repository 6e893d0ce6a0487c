#include <fmt/format.h>

#include <algorithm>
#include <thread>

#include "base/text.hpp"
#include "commands/device_options.hpp"
#include "commands/graph_watch.hpp"
#include "commands/live_report.hpp"
#include "server/control_api.hpp"
#include "terminal/command.hpp"
#include "terminal/interrupt.hpp"

namespace earflow::app {
namespace {

class ControlledSession final : public Controlled {
 public:
  ControlledSession(Graph graph, Session& session) : tuning_(std::move(graph)), session_(session) {}

  const Plan& plan() const override { return session_.plan(); }
  const Tuning& tuning() const override { return tuning_; }

  void tune(Tuning next, const Gesture& /*gesture*/) override {
    Diagnostics ignored;
    session_.reload(next.graph(), ignored);
    tuning_ = std::move(next);
  }

  bool follow_file(const Graph& saved, Diagnostics& diagnostics) override {
    std::optional<Plan> tried;
    Diagnostics dropped;
    Tuning next = tuning_.following(
        saved, [&](const Graph& graph) { tried = session_.try_out(graph); }, dropped);
    const bool in_place = session_.reload(next.graph(), diagnostics, tried ? &*tried : nullptr);
    diagnostics.repeat(dropped.found());
    tuning_ = std::move(next);
    return in_place;
  }

 private:
  Tuning tuning_;
  Session& session_;
};

class Live final : public Command {
 public:
  Usage usage() override {
    std::vector<Option> options = device_.options();
    options.insert(
        options.end(),
        {channels_option(channels_, "Channels of the input device (2, or 1 if it has no more)"),
         {"--name", "NAME", "The client's name on JACK or PulseAudio (earflow)", &name_},
         {"--no-connect", "", "On JACK: leave the wiring to you", &no_connect_},
         {"--ports", "", "On JACK: give each source and audio sink ports of its own", &ports_},
         {"--duration", "S", "Stop after this many seconds", Number{&seconds_, 0.001, 1e9, false}},
         {"-i,--input", "[NODE=]FILE", "Play a file in place of the device's input", &inputs_},
         {"-o,--output", "[NODE=]FILE", "Record a sink", &outputs_},
         {"--watch", "", "Follow changes to the graph and to the files that it reads", &watch_},
         {"--control", "PORT", "Serve the JSON API on this port, or with 0 on any",
          Number{&port_, 0, 65535}},
         {"-q,--quiet", "", "Print only warnings and errors", &quiet_}});
    return {"live",
            "Run a graph on a sound card",
            graph_.with(options),
            {"earflow live resynthesis", "earflow live my.yaml -i song.flac --watch",
             "earflow live crossover.yaml --ports --no-connect --name speaker",
             "earflow live gammatone --input-device usb --duration 10 -o bands.npy"}};
  }

  int run() override {
    GraphWatch files(graph_);
    SessionOptions options = device_.session(graph_);
    options.channels = static_cast<unsigned>(channels_);
    options.seconds = seconds_;
    options.inputs = inputs_;
    options.outputs = outputs_;
    options.is_watched = watch_;
    choose_wiring(options);
    silence_audio_libraries();
    Diagnostics diagnostics;
    const Graph graph = graph_.load();
    warn_of_misnamed(graph, inputs_, outputs_);
    Session session(graph, options, diagnostics);
    print_diagnostics(diagnostics.take());

    const SessionFacts facts = session.facts();
    ControlledSession controlled(graph, session);
    std::optional<HttpServer> server;
    if (port_ >= 0)
      add_control_routes(server.emplace(static_cast<int>(port_), command_line_way_out), controlled);

    catch_interrupts();
    session.start();
    if (!quiet_) print_note(facts_text(facts));
    if (server) {
      server->start();
      print_note("control: " + server->url() + "api/parameters");
    }
    LiveReport report(facts, quiet_);
    try {
      while (!session.ended()) {
        std::this_thread::sleep_for(std::chrono::milliseconds(20));
        if (interrupted()) session.player().fade_out();
        const std::lock_guard lock(controlled.mutex);
        const Meters meters = session.poll();
        controlled.note(meters);
        report.update(meters, session.summaries());
        for (const std::string& notice : session.take_notices()) {
          report.clear();
          print_warning(notice);
        }
        if (!watch_ || !files.changed()) continue;
        report.clear();
        files.reload(controlled, quiet_);
      }
    } catch (const std::exception& error) {
      report.clear();
      print_error(error);
      save(session, false, error.what());
      return failure;
    }
    const std::lock_guard lock(controlled.mutex);
    report.conclude(session.summaries());
    return save(session, true) ? success : failure;
  }

 private:
  void choose_wiring(SessionOptions& options) const {
    constexpr std::size_t longest_name = 63;  // As JACK has it.
    if (name_.size() > longest_name || name_.find(':') != std::string::npos ||
        printable(name_) != name_)
      throw UsageError(
          fmt::format("--name takes plain text of up to {} bytes, without a colon", longest_name));
    options.name = name_;
    options.has_ports = ports_;
    DeviceWishes& devices = options.devices;
    devices.connects = !no_connect_;
    if (no_connect_ && !(devices.input.empty() && devices.output.empty()))
      throw UsageError("--no-connect uses no device; leave out --input-device and --output-device");
    if (!no_connect_ && !ports_) return;
    if (!devices.api.empty() && apis_named(devices.api)[0] != "jack") {
      throw UsageError(fmt::format("{} needs JACK; on PipeWire, start earflow with pw-jack",
                                   ports_ ? "--ports" : "--no-connect"));
    }
    devices.api = "jack";
  }

  /// Returns whether all went well. `told` is an error that is not to be printed again.
  bool save(Session& session, bool whole, const std::string& told = "") const {
    for (const std::string& warning : session.input_warnings()) print_warning(warning);
    bool all_well = true;
    for (const Take& take : session.finish(whole)) {
      for (const std::string& warning : take.warnings) print_warning(warning);
      if (!take.error.empty() && take.error != told) print_error(take.error);
      all_well &= take.error.empty();
      if (!take.path.empty() && !(quiet_ && whole && all_well))
        print_note(fmt::format("saved {}: {}", quote(take.path), duration_text(take.seconds)));
    }
    return all_well;
  }

  GraphOptions graph_;
  DeviceOptions device_;
  std::vector<std::string> inputs_;
  std::vector<std::string> outputs_;
  double channels_ = 0;
  double seconds_ = 0;
  double port_ = -1;
  std::string name_;
  bool no_connect_ = false;
  bool ports_ = false;
  bool watch_ = false;
  bool quiet_ = false;
};

}  // namespace

std::unique_ptr<Command> live_command() { return std::make_unique<Live>(); }

}  // namespace earflow::app
