#include <algorithm>
#include <filesystem>
#include <thread>

#include "base/text.hpp"
#include "commands/device_options.hpp"
#include "commands/graph_watch.hpp"
#include "graph/source_text.hpp"
#include "offline/endpoint_paths.hpp"
#include "runner/ends.hpp"
#include "server/page_api.hpp"
#include "server/rendering_api.hpp"
#include "terminal/command.hpp"
#include "terminal/console.hpp"
#include "terminal/interrupt.hpp"

namespace earflow::app {
namespace {

/// Looking may take seconds, so the page goes on meanwhile.
void look_for_device(Workbench& bench, const std::stop_token& stop) {
  constexpr int pauses_between_looks = 20;
  for (int pause = 1; !stop.stop_requested(); ++pause) {
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    std::unique_lock lock(bench.mutex);
    if (pause % pauses_between_looks != 0 || !bench.playback().lacks_device()) continue;
    const DeviceWishes wishes = bench.playback().wishes();
    lock.unlock();
    if (!has_output_device(wishes)) continue;
    lock.lock();
    bench.playback().try_device();
    if (bench.playback().has_device())
      print_note("playing on " + printable(bench.playback().device_note()));
  }
}

class Ui final : public Command {
 public:
  Ui() { graph_.use_by_default("cochleagram"); }

  Usage usage() override {
    std::vector<Option> options{
        {"-i,--input", "[NODE=]FILE", "The audio to start with (a built-in clip)", &inputs_},
        {"--port", "N", "The port, or 0 for any that is free (8730)", Number{&port_, 0, 65535}},
        {"--watch", "", "Follow changes to the graph and to the files that it reads", &watch_},
        {"--mic", "", "Let the page take the device's input", &mic_}};
    for (Option& option : device_.options()) options.push_back(std::move(option));
    return {"ui",
            "See, hear and tune a graph on a local web page",
            graph_.with(options),
            {"earflow ui", "earflow ui equalizer -i song.flac", "earflow ui my.yaml --watch --mic",
             "earflow ui stoi -i clean=speech.wav -i processed=noisy.wav"}};
  }

  int run() override {
    silence_audio_libraries();
    const std::string path = find_graph(graph_.name());
    GraphWatch files(graph_);
    const std::string name = own_name(path);
    const Graph graph = graph_.load();
    Workbench bench(name, graph, first_recordings(graph), {device_.session(graph_), mic_});
    if (!bench.fit().refusal.empty())
      print_warning("the graph does not take its recording yet: " + bench.fit().refusal);
    const GraphMenu menu = menu_with(name);

    HttpServer server(static_cast<int>(port_), command_line_way_out);
    add_control_routes(server, bench);
    add_page_routes(server, bench, menu);
    add_rendering_routes(server, bench);
    print_note(
        (bench.playback().has_device() ? "playing on " : "the browser will play the sound: ") +
        printable(bench.playback().device_note()));
    catch_interrupts();
    server.start();
    print_note("open " + server.url() + " in a browser; Ctrl-C ends it");

    const std::jthread search([&](const std::stop_token& stop) { look_for_device(bench, stop); });
    for (bool done = false; !done;) {
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
      const std::lock_guard lock(bench.mutex);
      bench.poll();
      if (watch_ && bench.name() == name && files.changed())
        bench.set_file_error(files.reload(bench, false));
      done = interrupted() && bench.playback().wind_down();
    }
    return success;
  }

 private:
  /// A file of the user's must not be taken for the shipped graph of its name.
  static std::string own_name(const std::filesystem::path& path) {
    const std::optional<std::string> shipped = shipped_graph(path.stem());
    return shipped && *shipped != path ? path.filename() : path.stem();
  }

  Recordings first_recordings(const Graph& graph) const {
    Recordings recordings;
    if (graph.sources.empty() && !inputs_.empty())
      throw UsageError("the graph has no source to play a file into");
    const std::size_t fed = fed_source(graph);
    // A file without a NODE is for the first source, and so for all that have no other.
    std::vector<std::string> named = inputs_;
    for (std::string& input : named) {
      if (input.find('=') == std::string::npos || std::filesystem::exists(input))
        input.insert(0, graph.source(fed).name + "=");
    }
    std::vector<std::string> paths = assign_paths(graph, Role::source, named, false);
    for (std::size_t i = 0; i < paths.size(); ++i) {
      const std::string path =
          i == fed && paths[i].empty() ? graph.source(i).text("file") : paths[i];
      if (path == "-") throw UsageError("the page reads its audio many times, so it needs a file");
      if (path.empty()) continue;
      Recording read =
          read_recording(path, std::filesystem::path(path).filename(), graph.stated_rate(i));
      i == fed ? recordings.open(std::move(read))
               : recordings.open_for(graph.source(i).name, std::move(read));
    }
    return recordings;
  }

  GraphMenu menu_with(const std::string& own) const {
    GraphMenu menu{shipped_graph_names(), [this, own](const std::string& name) {
                     if (name == own) return graph_.load();
                     Diagnostics ignored;
                     return load_graph(read_source(shipped_graph(name).value_or("")), {}, ignored);
                   }};
    if (std::count(menu.names.begin(), menu.names.end(), own) == 0)
      menu.names.insert(menu.names.begin(), own);
    return menu;
  }

  GraphOptions graph_;
  DeviceOptions device_;
  std::vector<std::string> inputs_;
  double port_ = 8730;
  bool watch_ = false;
  bool mic_ = false;
};

}  // namespace

std::unique_ptr<Command> ui_command() { return std::make_unique<Ui>(); }

}  // namespace earflow::app
