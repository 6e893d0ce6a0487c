#include "server/renderings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/spectrogram.hpp"
#include "base/formats.hpp"
#include "base/text.hpp"
#include "figures/colour.hpp"
#include "figures/column_pool.hpp"
#include "graph/tap.hpp"
#include "offline/file_run.hpp"
#include "runner/ends.hpp"
#include "server/control_views.hpp"
#include "server/json_body.hpp"
#include "system/scratch_folder.hpp"
#include "views/summary_views.hpp"

namespace earflow::app {
namespace {

constexpr double spectrogram_floor_db = -100;
constexpr double lowest_spectrogram_rate = 8000;  // A slower signal is drawn as a line.

/// Runs the part of a snapshot's graph that makes one signal.
class Rendering {
 public:
  Rendering(const Snapshot& snapshot, const Connection& from,
            const std::vector<AddedNode>& ending = {})
      : sources_(snapshot.sources),
        runner_(plan_for(snapshot, tap(snapshot.plan.graph(), from, ending)), {}) {}

  Runner& runner() { return runner_; }
  const Format& format() const { return runner_.plan().sink_signal(0).format; }

  /// Behind a whole-signal node, only a run can tell.
  std::uint64_t frames() {
    std::vector<std::uint64_t> lengths;
    for (const SharedAudio& source : sources_) lengths.push_back(source->frames());
    if (!frames_) frames_ = Lengths(runner_.plan(), lengths).of_sink(0);
    if (frames_ == unknown_length && runner_.plan().passes() > 1) frames_ = run({}).frames;
    return *frames_;
  }

  /// The sources are read up to `seconds`, unless the start depends on their end. `poll` may throw
  /// to end the run.
  SinkTotals run(WriteFrames write, double seconds = HUGE_VAL,
                 const std::function<void()>& poll = {}) {
    if (runner_.plan().passes() > 1) seconds = HUGE_VAL;
    Job job{{}, {std::move(write)}};
    for (const SharedAudio& source : sources_) {
      const auto frames =
          static_cast<std::uint64_t>(std::min(1e15, seconds * source->format().rate));
      job.sources.push_back(
          job.reopen.emplace_back([&source, frames] { return source->reader(frames); })());
    }
    if (poll) job.progress = [&](std::uint64_t) { poll(); };
    return runner_.run(job).sinks[0];
  }

 private:
  static Plan plan_for(const Snapshot& snapshot, Graph graph) {
    std::vector<Format> formats;
    for (const SharedAudio& source : snapshot.sources) formats.push_back(source->format());
    Diagnostics ignored;
    return {std::move(graph),
            formats,
            {.facilities = snapshot.plan.facilities(), .earlier = &snapshot.plan},
            ignored};
  }

  std::vector<SharedAudio> sources_;
  Runner runner_;
  std::optional<std::uint64_t> frames_;
};

Snapshot snapshot_of(Workbench& bench) {
  const std::lock_guard lock(bench.mutex);
  return bench.snapshot();
}

std::string query_text(const Request& request, const char* key) {
  const auto found = request.query.find(key);
  return found == request.query.end() ? "" : found->second;
}

double query_number(const Request& request, const char* key, double otherwise) {
  const std::string text = query_text(request, key);
  const double number = text.empty() ? otherwise : parse_number(text).value_or(-1);
  if (number < 0) throw UsageError(fmt::format("{} must be a number from 0 on", key));
  return number;
}

void require_over_time(const Format& format) {
  if (format.is_summary())
    throw UsageError("a summary has no picture; /api/summary gives its values");
}

std::vector<Rgb> heat_palette() {
  std::vector<Rgb> palette;
  for (int level = 0; level < 256; ++level) palette.push_back(heat_colour(level / 255.0));
  return palette;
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
Reply output_wav(Workbench& bench, const Request& request) {
  const Snapshot snapshot = snapshot_of(bench);
  const Graph& graph = snapshot.plan.graph();
  const GraphNode* chosen = &graph.nodes[graph.sinks[0]];
  for (const std::size_t sink : graph.sinks) {
    if (graph.nodes[sink].name == query_text(request, "node")) chosen = &graph.nodes[sink];
  }
  return wav_of({snapshot, chosen->inputs[0]}, sink_options(*chosen));
}

Reply input_wav(Workbench& bench) {
  const Snapshot snapshot = snapshot_of(bench);
  const Graph& graph = snapshot.plan.graph();
  if (graph.sources.empty()) throw UsageError("the graph has no source");
  return wav_of({snapshot, {graph.sources[fed_source(graph)], 0, 0, {}}}, {});
}

Json whole_spectrogram(Workbench& bench) {
  const Snapshot snapshot = snapshot_of(bench);
  const Graph& graph = snapshot.plan.graph();
  Rendering rendering(snapshot, graph.nodes[graph.sinks[0]].inputs[0]);
  require_over_time(rendering.format());
  Spectrogram picture(rendering.format(), rendering.frames());
  const float peak =
      rendering.run([&](std::span<const float> samples) { picture.add(samples); }).peak;
  std::string levels;
  for (const float db : picture.finish())
    levels += fmt::format("{:02x}",
                          std::lround(255 * std::clamp(1 - db / spectrogram_floor_db, 0.0, 1.0)));
  return {{"seconds", static_cast<double>(rendering.frames()) / rendering.format().rate},
          {"low_hz", picture.low_hz()},
          {"high_hz", picture.high_hz()},
          {"floor_db", spectrogram_floor_db},
          {"peak", peak},
          {"rows", Spectrogram::rows},
          {"columns", Spectrogram::columns},
          {"palette", heat_palette()},
          {"levels", levels}};
}

Connection signal_named(const Snapshot& snapshot, const Request& request) {
  return find_signal(snapshot.plan.graph(), query_text(request, "node"),
                     query_text(request, "port"));
}

/// Those of a sink that gets the signal.
std::string colours_of(const Graph& graph, const Connection& from) {
  for (const std::size_t sink : graph.sinks) {
    const Connection& input = graph.nodes[sink].inputs[0];
    if (input.node == from.node && input.output == from.output)
      return graph.nodes[sink].text("colours");
  }
  return "";
}

/// One line of JSON, and then the values as float32, column by column from the lowest row up.
Reply picture_reply(Json facts, const Cochleagram& picture) {
  const auto [low, high] = picture.range();
  facts.update({{"rows", picture.format.bands},
                {"frequencies", picture.format.frequencies},
                {"column_seconds", picture.column_seconds},
                {"decibels", picture.in_decibels},
                {"unit", picture.unit()},
                {"band_labels", picture.format.band_labels},
                {"low", low},
                {"high", high},
                {"palette", heat_palette()}});
  return {json_text(facts, -1).append(reinterpret_cast<const char*>(picture.values.data()),
                                      picture.values.size() * sizeof(float)),
          "application/octet-stream"};
}

Cochleagram as_picture(Spectrogram& spectrogram, double seconds) {
  Cochleagram picture{{1, 1, Spectrogram::rows},
                      seconds,
                      seconds / Spectrogram::columns,
                      true,
                      spectrogram.finish()};
  for (std::size_t row = 0; row < Spectrogram::rows; ++row) {
    picture.format.frequencies.push_back(
        spectrogram.low_hz() * std::pow(spectrogram.high_hz() / spectrogram.low_hz(),
                                        (static_cast<double>(row) + 0.5) / Spectrogram::rows));
  }
  return picture;
}

Reply picture(Workbench& bench, const Request& request) {
  constexpr std::size_t most_values = 1 << 20;
  constexpr std::size_t most_columns = 2000;
  // What a node may need of its input beyond a frame's time.
  constexpr double longest_window_seconds = 2;
  const std::uint64_t revision = bench.revision();
  const Snapshot snapshot = snapshot_of(bench);
  const Connection from = signal_named(snapshot, request);
  const std::string colours = colours_of(snapshot.plan.graph(), from);
  Rendering rendering(snapshot, from, {selection({query_number(request, "channel", 0)})});
  const Format& format = rendering.format();
  require_over_time(format);
  const auto frames = static_cast<double>(rendering.frames());
  const double first = std::min(std::floor(query_number(request, "from", 0) * format.rate), frames);
  const double end =
      std::clamp(std::ceil(query_number(request, "to", HUGE_VAL) * format.rate), first, frames);

  std::optional<Spectrogram> spectrogram;
  if (is_audio(format) && format.rate >= lowest_spectrogram_rate && format.frequencies.empty())
    spectrogram.emplace(format, static_cast<std::uint64_t>(end - first));
  const std::size_t columns = std::min(most_values / format.bands, most_columns);
  Reservation memory(rendering.runner().plan().budget());
  memory.add(ColumnPool::bytes(format, std::min<double>(end - first, static_cast<double>(columns))),
             "with the picture");
  ColumnPool pool(format, columns);
  double done = 0;
  const float peak =
      rendering
          .run(
              [&](std::span<const float> samples) {
                const std::size_t count = samples.size() / format.bands;
                const auto place = [&](double frame) {
                  return static_cast<std::size_t>(
                             std::clamp(frame - done, 0.0, static_cast<double>(count))) *
                         format.bands;
                };
                const std::span<const float> shown =
                    samples.subspan(place(first), place(end) - place(first));
                spectrogram ? spectrogram->add(shown) : pool.add(shown);
                done += static_cast<double>(count);
              },
              end / format.rate + longest_window_seconds,
              [&, due = std::chrono::steady_clock::now() + std::chrono::milliseconds(300)] {
                if (bench.revision() != revision && std::chrono::steady_clock::now() > due)
                  throw UsageError("the graph has changed meanwhile");
              })
          .peak;
  return picture_reply(
      {{"from", first / format.rate},
       {"to", end / format.rate},
       {"seconds", frames / format.rate},
       {"peak", spectrogram ? Json(peak) : Json()}},
      spectrogram ? as_picture(*spectrogram, (end - first) / format.rate) : pool.picture(colours));
}

/// As `earflow run` prints it.
Json summary(Workbench& bench, const Request& request) {
  const Snapshot snapshot = snapshot_of(bench);
  Rendering rendering(snapshot, signal_named(snapshot, request));
  if (!rendering.format().is_summary()) throw UsageError("that signal is no summary");
  const std::string port = query_text(request, "port");
  const Summary found{port.empty() || port == "out" ? query_text(request, "node") : port,
                      rendering.format(), rendering.run({}).summary};
  return {{"text", summaries_text({&found, 1})}};
}

/// The frequency response, but without curves where the graph is not linear and they would mean
/// nothing.
Json meaningful_response(Workbench& bench, const Request& request) {
  constexpr std::size_t most_curves = 256;
  const Snapshot snapshot = snapshot_of(bench);
  Rendering rendering(snapshot, signal_named(snapshot, request));
  const Plan& plan = rendering.runner().plan();
  const Format& format = rendering.format();
  const bool has_filters = plan.graph().nodes.size() > plan.graph().sources.size() + 1;
  if (plan.graph().sources.size() != 1 || !has_filters || format.decibels || plan.passes() > 1 ||
      format.rate != plan.clock().rate || width_of(format) > most_curves)
    return Json::object();
  const Response response = measure_response(rendering.runner(), {.points = 600});
  return response.caveat.empty() ? curves_json(plan, response) : Json::object();
}

/// A tab names the revision of the graph that it shows. If that has been replaced, a failure is no
/// fault: the tab gets an empty object, and will soon ask again.
Reply unless_overtaken(const Workbench& bench, const Request& request,
                       const std::function<Reply()>& work) {
  try {
    return work();
  } catch (const std::runtime_error&) {
    const auto now = static_cast<double>(bench.revision());
    if (query_number(request, "revision", now) == now) throw;
    return {"{}\n"};
  }
}

}  // namespace

void add_rendering_routes(HttpServer& server, Workbench& bench) {
  const auto get = [&](const char* path, Handler handler) {
    server.get(path, taking_turns(bench, std::move(handler)));
  };
  get("/api/output.wav", [&](const Request& request) { return output_wav(bench, request); });
  get("/api/input.wav", [&](const Request&) { return input_wav(bench); });
  get("/api/spectrogram", [&](const Request&) { return json_reply(whole_spectrogram(bench)); });
  get("/api/picture", [&](const Request& request) {
    return unless_overtaken(bench, request, [&] { return picture(bench, request); });
  });
  get("/api/summary", [&](const Request& request) {
    return unless_overtaken(bench, request, [&] { return json_reply(summary(bench, request)); });
  });
  get("/api/curves", [&](const Request& request) {
    return unless_overtaken(bench, request,
                            [&] { return json_reply(meaningful_response(bench, request)); });
  });
}

}  // namespace earflow::app
