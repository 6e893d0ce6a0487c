#include "server/rendering_api.hpp"

#include <fmt/format.h>

#include "base/formats.hpp"
#include "base/text.hpp"
#include "offline/file_run.hpp"
#include "runner/ends.hpp"
#include "server/control_json.hpp"
#include "server/json_body.hpp"
#include "server/pictures.hpp"
#include "system/scratch_folder.hpp"
#include "views/summary_views.hpp"

namespace earflow::app {
namespace {

double query_number(const Request& request, const char* key, double otherwise) {
  const double number = request[key].empty() ? otherwise : parse_number(request[key]).value_or(-1);
  if (number < 0) throw UsageError(fmt::format("{} must be a number from 0 on", key));
  return number;
}

Connection signal_named(const Snapshot& snapshot, const Request& request) {
  return find_signal(snapshot.plan.graph(), request["node"], request["port"]);
}

/// Goes through a temporary file, so that it takes no memory and its length is known.
Reply wav_of(Rendering rendering, const WriteOptions& options) {
  constexpr double most_bytes = 1 << 30;
  const Format& format = rendering.format();
  if (static_cast<double>(sizeof(float)) * static_cast<double>(rendering.frames()) *
          format.channels * format.bands >
      most_bytes)
    throw UsageError("the audio is over the page's limit of " + byte_size(most_bytes) +
                     "; use 'earflow run'");
  const auto folder = std::make_shared<ScratchFolder>();
  const WriteRequest request{*folder / "out.wav", format, options, rendering.frames()};
  const std::unique_ptr<Writer> writer = open_writer(request);
  rendering.run([&](std::span<const float> samples) { writer->write(samples); });
  writer->finish();
  writer->commit();
  return {"", "audio/wav", request.path, folder};
}

/// Of the sink `node`, or else of the first.
Reply output_wav(const Snapshot& snapshot, const Request& request) {
  const Graph& graph = snapshot.plan.graph();
  const GraphNode* chosen = &graph.sink(0);
  for (const std::size_t sink : graph.sinks) {
    if (graph.nodes[sink].name == request["node"]) chosen = &graph.nodes[sink];
  }
  return wav_of({snapshot, chosen->inputs[0], request}, sink_options(*chosen));
}

Reply input_wav(const Snapshot& snapshot, const Request& request) {
  const Graph& graph = snapshot.plan.graph();
  if (graph.sources.empty()) throw UsageError("the graph has no source");
  return wav_of({snapshot, Connection{graph.sources[fed_source(graph)], 0, 0, {}}, request}, {});
}

Reply spectrogram(const Snapshot& snapshot, const Request& request) {
  Rendering rendering(snapshot, snapshot.plan.graph().sink(0).inputs[0], request);
  return spectrogram_of(rendering);
}

/// The `colours` of a sink that gets the signal, or "".
std::string colours_of(const Graph& graph, const Connection& from) {
  for (const std::size_t sink : graph.sinks) {
    const Connection& input = graph.nodes[sink].inputs[0];
    if (input.node == from.node && input.output == from.output)
      return graph.nodes[sink].text("colours");
  }
  return "";
}

Reply picture(const Snapshot& snapshot, const Request& request) {
  const Connection from = signal_named(snapshot, request);
  Rendering rendering(snapshot, from, request);
  return picture_of(rendering,
                    {static_cast<std::uint32_t>(std::min(query_number(request, "channel", 0), 1e6)),
                     query_number(request, "from", 0), query_number(request, "to", HUGE_VAL),
                     colours_of(snapshot.plan.graph(), from)});
}

/// Its values have the digits that `earflow run` prints.
Json summary_json(const Summary& summary) {
  const Format& format = summary.format;
  Json json{{"name", summary.name}, {"unit", format.unit}, {"values", Json::array()}};
  for (std::size_t c = 0; c < format.channels; ++c)
    json["channels"].push_back(summary.channel_name(c));
  for (std::size_t b = 0; b < format.bands; ++b) json["bands"].push_back(summary.band_name(b));
  for (const float value : summary.values)
    json["values"].push_back(summary_value_text(value, format));
  return json;
}

/// The summary of the request's `node`, or else those of all sinks.
Reply summaries(const Snapshot& snapshot, const Request& request) {
  const Graph& graph = snapshot.plan.graph();
  std::vector<NamedSignal> wanted;
  for (const std::size_t sink : summary_sinks(snapshot.plan))
    wanted.push_back({graph.sink(sink).name, graph.sink(sink).inputs[0]});
  if (!request["node"].empty()) wanted = {{request["node"], signal_named(snapshot, request)}};
  if (wanted.empty() || !snapshot.plan.signal(wanted[0].from).format.is_summary())
    throw UsageError("there is no summary here");

  Rendering rendering(snapshot, part_of(graph, wanted), request);
  const RunResult result = rendering.run();
  Json json{{"summaries", Json::array()}, {"warnings", Json::array()}};
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    json["summaries"].push_back(
        summary_json({wanted[i].name, rendering.runner().plan().sink_signal(i).format,
                      result.sinks[i].summary}));
  }
  for (const Diagnostic& warning : result.warnings) json["warnings"].push_back(warning.message);
  return json_reply(json);
}

/// The frequency response, but without curves where the graph is not linear and they would mean
/// nothing.
Reply curves(const Snapshot& snapshot, const Request& request) {
  constexpr std::size_t most_curves = 256;
  Rendering rendering(snapshot, signal_named(snapshot, request), request);
  const Plan& plan = rendering.runner().plan();
  const Format& format = rendering.format();
  const bool has_filters = plan.graph().nodes.size() > plan.graph().sources.size() + 1;
  if (plan.graph().sources.size() != 1 || !has_filters || format.decibels || plan.passes() > 1 ||
      format.rate != plan.clock().rate || width_of(format) > most_curves)
    return json_reply(Json::object());
  const Response response = measure_response(rendering.runner(), {.points = curve_points});
  return json_reply(response.caveat.empty() ? curves_json(plan, response) : Json::object());
}

}  // namespace

void add_rendering_routes(HttpServer& server, Workbench& bench) {
  const auto get = [&](const char* path, Reply (*render)(const Snapshot&, const Request&)) {
    server.get(path, taking_turns(bench, [&bench, render](const Request& request) {
                 std::unique_lock lock(bench.mutex);
                 const Snapshot snapshot = bench.snapshot();
                 lock.unlock();
                 return render(snapshot, request);
               }));
  };
  get("/api/output.wav", output_wav);
  get("/api/input.wav", input_wav);
  get("/api/spectrogram", spectrogram);
  get("/api/picture", picture);
  get("/api/summaries", summaries);
  get("/api/curves", curves);
}

}  // namespace earflow::app
