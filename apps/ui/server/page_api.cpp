#include "server/page_api.hpp"

#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "base/formats.hpp"
#include "base/text.hpp"
#include "page_files.hpp"
#include "server/control_views.hpp"
#include "server/json_body.hpp"

namespace earflow::app {
namespace {

constexpr std::size_t most_upload_bytes = std::size_t{256} << 20;

Json status(Workbench& bench) {
  const Plan& plan = bench.plan();
  const Format& output = plan.sink_signal(0).format;
  const Recording& recording = bench.recording();
  const Transport transport = bench.playback().transport();
  Json audio{{"name", recording.name},
             {"seconds", recording.audio->seconds()},
             {"warning", recording.warning}};
  if (plan.graph().sources.empty())
    audio = {{"name", "generated"}, {"seconds", bench.generated_seconds()}, {"warning", ""}};
  return {{"graph", bench.name()},
          {"audio", audio},
          {"playable", is_audio(output)},
          {"device", bench.playback().has_device()},
          {"device_note", bench.playback().device_note()},
          {"playing", transport.playing},
          {"position", transport.position},
          {"most_upload_bytes", most_upload_bytes}};
}

/// All that a tab follows.
Json state(Workbench& bench, const GraphMenu& menu) {
  const Transport transport = bench.playback().transport();
  const Meters& meters = bench.shown_meters();
  Json warnings = Json::array();
  for (const Diagnostic& warning : bench.plan().warnings()) warnings.push_back(warning.message);
  Json json = status(bench);
  json.update({{"process", getpid()},
               {"revision", bench.revision()},
               {"graphs", menu.names},
               {"warnings", warnings},
               {"can_undo", bench.can_undo()},
               {"loop", transport.loop},
               {"bypass", transport.bypass},
               {"mic", transport.mic},
               {"tab", transport.tab},
               {"may_listen", bench.may_listen()},
               {"mic_seconds", Playback::mic_seconds},
               {"sink", bench.heard_sink()},
               {"hears_output", bench.hears_output()},
               {"rate", bench.playback().rate()},
               {"peaks", meters.output_peaks},
               {"load", meters.load},
               {"xruns", meters.xruns},
               {"messages", bench.messages().size()},
               {"message", bench.messages().empty() ? "" : bench.messages().back()}});
  return json;
}

/// Every parameter, live or not. Of a path it tells only the file's name.
Json all_controls(const Workbench& bench) {
  const Tuning& tuning = bench.tuning();
  std::map<std::string, Json> in_file;
  for_each_setting(tuning.loaded(), [&](const std::string& name, const Setting& setting) {
    if (setting.argument.given) in_file[name] = argument_json(setting.parameter, setting.argument);
  });
  std::map<std::string, std::vector<std::string>> fed_by;
  for (const GraphParameter& parameter : tuning.graph().parameters) {
    for (const Use& use : parameter.uses) fed_by[use.name].push_back(parameter.name);
  }
  Json::object_t all;
  for_each_setting(bench.plan().graph(), [&](const std::string& name, const Setting& setting) {
    Json json = control_json(bench.plan(), setting);
    json.update({{"given", setting.argument.given},
                 {"in_file", in_file[name]},
                 {"fed_by", fed_by[name]},
                 {"changed", find_name(tuning.values(), name).has_value()}});
    if (setting.parameter.kind == Kind::file)
      json["value"] = json["default"] = json["in_file"] =
          std::filesystem::path(setting.argument.text).filename().string();
    all.emplace_back(name, std::move(json));
  });
  return all;
}

void move_transport(Workbench& bench, const Json& wanted) {
  for (const auto& item : wanted.items()) {
    const std::string& key = item.key();
    const bool fits = key == "playing" || key == "loop" || key == "bypass" || key == "mic"
                          ? item.value().is_boolean()
                      : key == "tab" || key == "sink"
                          ? item.value().is_string()
                          : key == "position" && item.value().is_number();
    if (!fits)
      throw UsageError(
          "the transport takes playing, loop, bypass and mic as true or false, position in "
          "seconds, and sink as a name");
  }
  const Transport now = bench.playback().transport();
  const Transport next{wanted.value("playing", now.playing),
                       wanted.value("loop", now.loop),
                       wanted.value("bypass", now.bypass),
                       wanted.value("mic", now.mic),
                       std::clamp(wanted.value("position", now.position), 0.0, 1e9),
                       wanted.value("tab", now.tab)};
  if (next.mic && !bench.may_listen())
    throw UsageError("the page may use the microphone only if earflow is started with --mic");
  if (next.playing && !bench.playback().has_device() && next.tab.empty())
    throw UsageError("nothing is on a device: " + bench.playback().device_note());
  if (wanted.contains("sink")) bench.listen_to(wanted["sink"]);
  bench.playback().set(next, wanted.contains("position"));
}

void choose_graph(Workbench& bench, const GraphMenu& menu, const Json& wanted) {
  const std::string name = wanted.contains("name") && wanted["name"].is_string()
                               ? wanted["name"].get<std::string>()
                               : "";
  if (std::count(menu.names.begin(), menu.names.end(), name) == 0)
    throw UsageError("there is no graph " + quote(name) + " to choose" + suggest(name, menu.names));
  // The next graph may be much louder.
  Transport paused = bench.playback().transport();
  paused.playing = false;
  bench.playback().set(paused, false);
  bench.choose(name, menu.load(name));
}

/// The name is never a path. The file is stored under one of the server's own.
Recording read_upload(const Request& request) {
  const auto name = request.query.find("name");
  return read_recording(
      request.file, name != request.query.end() ? shorten(printable(name->second), 200) : "upload");
}

void add_files(HttpServer& server) {
  const std::map<std::string, std::string> types{{".html", "text/html; charset=utf-8"},
                                                 {".css", "text/css"},
                                                 {".js", "text/javascript"},
                                                 {".svg", "image/svg+xml"}};
  for (const auto& [name, bytes] : page_files()) {
    const Reply reply{std::string(bytes), types.at(std::filesystem::path(name).extension())};
    server.get(name == "index.html" ? "/" : "/" + std::string(name),
               [reply](const Request&) { return Reply(reply); });
  }
}

}  // namespace

void add_page_routes(HttpServer& server, Workbench& bench, const GraphMenu& menu) {
  add_files(server);
  const auto locked = [&](auto work) {
    return [&bench, work](const Request& request) {
      const std::lock_guard lock(bench.mutex);
      return json_reply(work(request));
    };
  };
  server.get("/api/status", locked([&](const Request&) { return status(bench); }));
  server.get("/api/state", locked([&](const Request&) { return state(bench, menu); }));
  server.get("/api/controls", locked([&](const Request&) { return all_controls(bench); }));
  server.put("/api/transport", locked([&](const Request& request) {
               move_transport(bench, json_object(request));
               return status(bench);
             }));
  const Handler choose = locked([&](const Request& request) {
    choose_graph(bench, menu, json_object(request));
    return status(bench);
  });
  const Handler undo = locked([&](const Request&) {
    bench.undo();
    return status(bench);
  });
  const Handler load = [&](const Request& request) {
    Recording recording = read_upload(request);
    const std::lock_guard lock(bench.mutex);
    bench.load(std::move(recording));
    return json_reply(status(bench));
  };
  server.put("/api/graph", taking_turns(bench, choose));
  server.put("/api/undo", taking_turns(bench, undo));
  server.upload("/api/audio", taking_turns(bench, load), most_upload_bytes);
  server.put("/api/sound", [&](const Request& request) {
    const std::lock_guard lock(bench.mutex);
    const std::vector<float> samples = bench.playback().pull(request.body);
    // A reply cannot be empty, so it starts with how many samples follow.
    std::vector<float> reply{static_cast<float>(samples.size())};
    reply.insert(reply.end(), samples.begin(), samples.end());
    return Reply{{reinterpret_cast<const char*>(reply.data()), reply.size() * sizeof(float)},
                 "application/octet-stream"};
  });
}

}  // namespace earflow::app
