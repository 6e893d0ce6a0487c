#include "server/page_state.hpp"

#include <unistd.h>

#include <filesystem>

#include "base/formats.hpp"
#include "engine/lengths.hpp"
#include "graph/loader.hpp"
#include "runner/ends.hpp"
#include "server/control_json.hpp"
#include "views/json_views.hpp"

namespace earflow::app {
namespace {

Json recording_json(const Recording& recording) {
  return {{"name", recording.name},
          {"seconds", recording.audio->seconds()},
          {"warning", recording.warning}};
}

double seconds_without_sources(const Plan& plan) {
  const double rate = plan.sink_signal(0).format.rate;
  const std::uint64_t frames = Lengths(plan).of_sink(0);
  return rate > 0 && frames != unknown_length ? static_cast<double>(frames) / rate : 0;
}

Json audio_json(const Workbench& bench) {
  const Graph& graph = bench.plan().graph();
  if (!graph.sources.empty()) return recording_json(bench.fit().recordings[fed_source(graph)]);
  return {
      {"name", "generated"}, {"seconds", seconds_without_sources(bench.plan())}, {"warning", ""}};
}

Json sources_json(const Workbench& bench) {
  const Graph& graph = bench.plan().graph();
  Json all = Json::array();
  for (std::size_t i = 0; i < graph.sources.size(); ++i) {
    const std::string& name = graph.source(i).name;
    all.push_back({{"node", name},
                   {"recording", recording_json(bench.fit().recordings[i])},
                   {"is_own", bench.recordings().has_own(name)}});
  }
  return all;
}

/// Every parameter, live or not. Of a path it tells only the file's name.
Json controls_json(const Workbench& bench) {
  const Tuning& tuning = bench.tuning();
  std::map<std::string, Json> in_file;
  for_each_setting(tuning.file(), [&](const std::string& name, const Setting& setting) {
    if (setting.argument.given) in_file[name] = argument_json(setting.parameter, setting.argument);
  });
  std::map<std::string, std::vector<std::string>> fed_by;
  for (const GraphParameter& parameter : tuning.graph().parameters) {
    for (const Use& use : parameter.uses) fed_by[use.name].push_back(parameter.name);
  }
  Json::object_t all;
  for_each_setting(tuning.graph(), [&](const std::string& name, const Setting& setting) {
    Json json = control_json(bench.plan(), setting);
    json.update({{"given", setting.argument.given},
                 {"in_file", in_file[name]},
                 {"fed_by", fed_by[name]},
                 {"changed", setting.parameter.kind != Kind::file && tuning.has_changed(name)}});
    if (setting.parameter.kind == Kind::file)
      json["value"] = json["default"] = json["in_file"] =
          std::filesystem::path(setting.argument.text).filename().string();
    all.emplace_back(name, std::move(json));
  });
  return all;
}

/// Each has its line in the page's text, or 0.
Json errors_json(const Version& version, WayOut way_out) {
  const std::string& file = version.tuning.file().making->document->source().name;
  Json all = Json::array();
  if (!version.draft) return all;
  for (const Diagnostic& error : version.draft->errors) {
    const bool is_in_text = error.file == file;
    all.push_back({{"message", explain(error, way_out).message},
                   {"line", is_in_text ? error.line : 0},
                   {"column", is_in_text ? error.column : 0}});
  }
  return all;
}

Json warnings_json(const Workbench& bench) {
  Diagnostics found;
  with_values(bench.tuning().graph(), {}, found);
  if (bench.fit().refusal.empty()) found.repeat(bench.plan().warnings());
  Json all = Json::array();
  for (const Diagnostic& warning : found.found()) all.push_back(warning.message);
  return all;
}

}  // namespace

Json status_json(Workbench& bench) {
  const Transport transport = bench.playback().transport();
  return {{"graph", bench.name()},
          {"audio", audio_json(bench)},
          {"playable", is_audio(bench.plan().sink_signal(0).format)},
          {"device", bench.playback().has_device()},
          {"device_note", bench.playback().device_note()},
          {"playing", transport.playing},
          {"position", transport.position},
          {"most_upload_bytes", most_upload_bytes}};
}

Json playback_json(Workbench& bench) {
  const Transport transport = bench.playback().transport();
  const Meters& meters = bench.shown_meters();
  return {{"process", getpid()},
          {"changes", bench.changes()},
          {"device", bench.playback().has_device()},
          {"device_note", bench.playback().device_note()},
          {"playing", transport.playing},
          {"position", transport.position},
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
          {"xruns", meters.xruns}};
}

Json model_json(const Workbench& bench, const std::vector<std::string>& graphs, WayOut way_out) {
  const Version& version = bench.version();
  return {{"changes", bench.changes()},
          {"revision", bench.revision()},
          {"name", bench.name()},
          {"graphs", graphs},
          {"graph", Json::parse(plan_json(bench.plan()))},
          {"controls", controls_json(bench)},
          {"text", version.text()},
          {"errors", errors_json(version, way_out)},
          {"warnings", warnings_json(bench)},
          {"refusal", bench.fit().refusal},
          {"file_error", bench.file_error()},
          {"notices", bench.notices()},
          {"can_undo", bench.history().next(History::Way::back) != nullptr},
          {"can_redo", bench.history().next(History::Way::forth) != nullptr},
          {"audio", audio_json(bench)},
          {"sources", sources_json(bench)},
          {"most_upload_bytes", most_upload_bytes}};
}

}  // namespace earflow::app
