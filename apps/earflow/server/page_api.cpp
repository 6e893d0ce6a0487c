#include "server/page_api.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <fstream>

#include "analysis/spectrogram.hpp"
#include "base/text.hpp"
#include "embedded.hpp"
#include "figures/colour.hpp"
#include "offline/file_run.hpp"
#include "server/json_body.hpp"

namespace earflow::app {
namespace {

constexpr std::size_t most_upload_bytes = std::size_t{256} << 20;
constexpr double most_download_bytes = 1 << 30;

/// The graph and its inputs as they are at one moment, to be run without holding the lock.
class Rendering {
 public:
  explicit Rendering(Workbench& bench) : Rendering(bench, std::lock_guard(bench.mutex)) {}

  /// The first sink's signal or, with `dry`, the first source's.
  std::string wav(bool dry) {
    if (dry && copy_.graph.sources.empty()) throw UsageError("the graph has no source");
    const ScratchFolder folder;
    dry ? copy_input(folder / "out.wav") : run_to(folder / "out.wav");
    std::string bytes(std::filesystem::file_size(folder / "out.wav"), '\0');
    std::ifstream(folder / "out.wav", std::ios::binary)
        .read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
    return bytes;
  }

  Json spectrogram() {
    constexpr double floor_db = -100;
    Engine engine = make_engine();
    const Format& format = engine.plan().sink_signal(0).format;
    const std::uint64_t frames = output_frames(engine.plan());
    Spectrogram picture(format, frames);
    OfflineJob job{inputs_.sources(), std::vector<WriteFrames>(copy_.graph.sinks.size())};
    job.sinks[0] = [&](std::span<const float> samples) { picture.add(samples); };
    const float peak = run_offline(engine, job)[0].peak;

    std::string levels;
    for (const float db : picture.finish()) {
      levels += fmt::format("{:02x}", std::lround(255 * std::clamp(1 - db / floor_db, 0.0, 1.0)));
    }
    std::vector<Rgb> palette;
    for (int level = 0; level < 256; ++level) palette.push_back(heat_colour(level / 255.0));
    return {{"seconds", static_cast<double>(frames) / format.rate},
            {"low_hz", picture.low_hz()},
            {"high_hz", picture.high_hz()},
            {"floor_db", floor_db},
            {"peak", peak},
            {"rows", Spectrogram::rows},
            {"columns", Spectrogram::columns},
            {"palette", palette},
            {"levels", levels}};
  }

 private:
  Rendering(const Workbench& bench, const std::lock_guard<std::mutex>& /*held*/)
      : copy_(bench.plan()),
        inputs_(copy_.graph, bench.input_paths()),
        recorded_frames_(bench.recording() ? bench.recording()->frames : 0) {}

  std::vector<std::string> outputs(const std::string& first) const {
    std::vector<std::string> paths(copy_.graph.sinks.size(), null_output);
    paths[0] = first;
    return paths;
  }

  Engine make_engine() const {
    return {copy_.plan(), {.discarded = discarded_outputs(outputs("kept"))}};
  }

  std::uint64_t output_frames(const Plan& plan) {
    std::vector<std::uint64_t> lengths;
    for (const AudioReader& reader : inputs_.readers()) {
      lengths.push_back(lengths.empty() ? recorded_frames_
                                        : reader.expected_frames().value_or(recorded_frames_));
    }
    return Lengths(plan, lengths).of_sink(0);
  }

  static void require_downloadable(const Format& format, std::uint64_t frames) {
    if (4 * static_cast<double>(frames) * format.channels * format.bands <= most_download_bytes)
      return;
    throw UsageError("the audio is over the page's limit of " + byte_size(most_download_bytes) +
                     "; use 'earflow run'");
  }

  void run_to(const std::string& path) {
    Engine engine = make_engine();
    require_downloadable(engine.plan().sink_signal(0).format, output_frames(engine.plan()));
    run_files(engine, inputs_, outputs(path), {});
  }

  void copy_input(const std::string& path) {
    AudioReader& reader = inputs_.readers()[0];
    require_downloadable(reader.format(), recorded_frames_);
    const std::unique_ptr<Writer> writer =
        open_writer({path, reader.format(), "", recorded_frames_});
    std::vector<float> chunk(std::size_t{16384} * reader.format().channels);
    while (const std::size_t frames = reader.read(chunk))
      writer->write(std::span(chunk).first(frames * reader.format().channels));
    writer->finish();
    writer->commit();
  }

  GraphCopy copy_;
  Inputs inputs_;
  std::uint64_t recorded_frames_;
};

Reply status(Workbench& bench, const std::string& graph_name) {
  const Plan& plan = bench.plan();
  const Format& output = plan.sink_signal(0).format;
  const Clip* clip = bench.clip();
  Json json{{"graph", graph_name},
            {"audio", nullptr},
            {"playable", output.bands == 1 && output.rate >= 8000 && !output.decibels},
            {"device", bench.has_device()},
            {"device_note", bench.device_note()},
            {"playing", clip != nullptr && clip->playing()},
            {"position", clip != nullptr ? clip->position() : 0},
            {"most_upload_bytes", most_upload_bytes}};
  if (const std::optional<Recording>& recording = bench.recording()) {
    json["audio"] = {{"name", recording->name},
                     {"seconds", static_cast<double>(recording->frames) / recording->rate},
                     {"warning", recording->warning}};
  } else if (plan.graph().sources.empty()) {
    json["audio"] = {{"name", "generated"},
                     {"seconds", static_cast<double>(Lengths(plan).of_sink(0)) / output.rate},
                     {"warning", ""}};
  }
  return json_reply(json);
}

void move_transport(Workbench& bench, const Json& wanted) {
  Clip* clip = bench.clip();
  if (clip == nullptr)
    throw UsageError("nothing is on a device: " +
                     (bench.has_device() ? "load audio first" : bench.device_note()));
  for (const auto& item : wanted.items()) {
    const bool is_switch =
        item.key() == "playing" || item.key() == "loop" || item.key() == "bypass";
    if (is_switch ? item.value().is_boolean()
                  : item.key() == "position" && item.value().is_number())
      continue;
    throw UsageError(
        "the transport takes playing, loop and bypass as true or false, and position in seconds");
  }
  if (wanted.contains("position")) clip->seek(wanted["position"]);
  if (wanted.contains("loop")) clip->set_loop(wanted["loop"]);
  if (wanted.contains("bypass")) bench.set_bypass(wanted["bypass"]);
  if (wanted.contains("playing")) clip->set_playing(wanted["playing"]);
}

/// The name is only ever shown. The file is stored under one of the server's own.
Recording store_upload(const Request& request) {
  const auto name = request.query.find("name");
  const auto folder = std::make_shared<ScratchFolder>();
  OutputFile file(*folder / "upload");
  file.write(request.body);
  file.commit();
  return {name != request.query.end() ? shorten(printable(name->second), 200) : "upload",
          file.path(), folder};
}

void add_files(HttpServer& server) {
  const std::map<std::string, std::string> types{{".html", "text/html; charset=utf-8"},
                                                 {".css", "text/css"},
                                                 {".js", "text/javascript"},
                                                 {".svg", "image/svg+xml"}};
  for (const EmbeddedFile& file : embedded_files()) {
    const std::filesystem::path path(file.name);
    if (path.parent_path() != "page") continue;
    server.get(path.filename() == "index.html" ? "/" : "/" + path.filename().string(),
               [file, type = types.at(path.extension())](const Request&) {
                 return Reply{std::string(file.bytes), type};
               });
  }
}

}  // namespace

void add_page_routes(HttpServer& server, Workbench& bench, const std::string& graph_name) {
  add_files(server);
  const auto then_status = [&](auto work) {
    return [&bench, graph_name, work](const Request& request) {
      const std::lock_guard lock(bench.mutex);
      work(request);
      return status(bench, graph_name);
    };
  };
  server.get("/api/status", then_status([](const Request&) {}));
  server.put("/api/transport", then_status([&](const Request& request) {
               move_transport(bench, json_object(request));
             }));
  server.put("/api/audio",
             then_status([&](const Request& request) { bench.load(store_upload(request)); }),
             most_upload_bytes);
  server.get("/api/output.wav", [&](const Request&) {
    return Reply{Rendering(bench).wav(false), "audio/wav"};
  });
  server.get("/api/input.wav", [&](const Request&) {
    return Reply{Rendering(bench).wav(true), "audio/wav"};
  });
  server.get("/api/spectrogram",
             [&](const Request&) { return json_reply(Rendering(bench).spectrogram()); });
}

}  // namespace earflow::app
