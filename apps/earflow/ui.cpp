#include <filesystem>
#include <thread>

#include "base/text.hpp"
#include "command.hpp"
#include "console.hpp"
#include "device_options.hpp"
#include "interrupt.hpp"
#include "server/page_api.hpp"

namespace earflow::app {
namespace {

class Ui final : public Command {
 public:
  Usage usage() override {
    std::vector<Option> options{
        {"-i,--input", "FILE", "The audio to start with", &input_},
        {"--port", "N", "The port, or 0 for any that is free (8730)", Number{&port_, 0, 65535}}};
    for (Option& option : device_.options()) {
      if (option.names != "--input-device") options.push_back(std::move(option));
    }
    return {"ui",
            "Play a graph and move its controls on a local web page",
            graph_.with(options),
            {"earflow ui equalizer -i song.flac", "earflow ui my.yaml --port 0"}};
  }

  int run() override {
    if (input_ == "-") throw UsageError("the page reads its audio many times, so it needs a file");
    silence_audio_libraries();
    Workbench bench(AssumedInput().plan(graph_), device_.session(graph_));
    const Graph& graph = bench.plan().graph();
    if (input_.empty() && !graph.sources.empty())
      input_ = graph.nodes[graph.sources[0]].text("file");
    if (!input_.empty()) bench.load({std::filesystem::path(input_).filename(), input_});

    HttpServer server(static_cast<int>(port_));
    add_control_routes(server, bench);
    add_page_routes(server, bench, std::filesystem::path(graph_.name()).stem());
    print_note(bench.has_device()
                   ? "playing on " + printable(bench.device_note())
                   : "the browser will play the sound: " + printable(bench.device_note()));
    catch_interrupts();
    server.start();
    print_note("open " + server.url() + " in a browser; Ctrl-C ends it");
    for (bool done = false; !done;) {
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
      const std::lock_guard lock(bench.mutex);
      bench.poll();
      done = interrupted() && bench.wind_down();
    }
    return success;
  }

 private:
  GraphOptions graph_;
  DeviceOptions device_;
  std::string input_;
  double port_ = 8730;
};

}  // namespace

std::unique_ptr<Command> ui_command() { return std::make_unique<Ui>(); }

}  // namespace earflow::app
