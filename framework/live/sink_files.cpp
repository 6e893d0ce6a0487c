#include "live/sink_files.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/peak.hpp"
#include "base/text.hpp"
#include "offline/endpoint_paths.hpp"
#include "offline/file_run.hpp"
#include "system/file_identity.hpp"

namespace earflow {
namespace {

void refuse_recording_over(const Sources& sources, const std::string& path) {
  for (const Sources::Source& source : sources.all()) {
    if (source.path.empty() || source.path == "-" ||
        file_identity(source.path) != file_identity(path))
      continue;
    throw UsageError(
        fmt::format("{} is being played, and cannot be recorded over; give -o another name",
                    quote(source.path)));
  }
}

}  // namespace

void SinkFiles::open(const Plan& plan, const std::vector<std::string>& outputs,
                     const Sources& sources) {
  // A sink's own `file` is for runs on files, and is not overwritten unasked.
  const std::vector<std::string> paths = assign_paths(plan.graph(), Role::sink, outputs, false);
  for (std::size_t sink = 0; sink < paths.size(); ++sink) {
    if (paths[sink].empty()) continue;
    refuse_recording_over(sources, paths[sink]);
    const std::string& name = plan.graph().sink(sink).name;
    if (const Format& format = plan.sink_signal(sink).format; format.is_summary()) {
      if (auto writer = open_writer(write_request(plan, sink, paths[sink])))
        summary_files_.push_back({name, paths[sink], format, std::move(writer)});
      continue;
    }
    recordings_.push_back({name, std::make_unique<Recorder>(write_request(plan, sink, paths[sink]),
                                                            plan.sink_signal(sink).latency)});
  }
}

std::vector<Recorder*> SinkFiles::recorders() const {
  std::vector<Recorder*> all;
  for (const Recording& recording : recordings_) all.push_back(recording.recorder.get());
  return all;
}

std::vector<std::pair<std::string, std::string>> SinkFiles::paths() const {
  std::vector<std::pair<std::string, std::string>> all;
  for (const auto& [name, recorder] : recordings_) {
    if (recorder->path() != null_output)
      all.emplace_back(recorder->path(), recorder->partial_path());
  }
  return all;
}

std::vector<Routing::Output> SinkFiles::route(const Plan& plan, Diagnostics& diagnostics) const {
  const Graph& graph = plan.graph();
  std::vector<Routing::Output> outputs;
  for (const auto& [name, recorder] : recordings_) {
    std::size_t sink = 0;
    while (sink < graph.sinks.size() && graph.sinks.size() > 1 && graph.sink(sink).name != name)
      ++sink;
    if (sink == graph.sinks.size())
      diagnostics.fatal(graph.position, "the sink " + quote(name) +
                                            " is being recorded, so it must stay, under that name");
    const Format& kept = recorder->format();
    const Format& format = plan.sink_signal(sink).format;
    if (format.rate != kept.rate || format.channels != kept.channels ||
        format.bands != kept.bands) {
      diagnostics.fatal(
          graph.sink(sink).position,
          fmt::format("the recording of {} needs that sink to keep {} of {} at {:g} Hz",
                      quote(name), count_of(kept.channels, "channel"), count_of(kept.bands, "band"),
                      kept.rate));
    }
    outputs.push_back({sink, kept.channels});
  }
  return outputs;
}

void SinkFiles::refuse_to_play(const Sources& sources) const {
  for (const Recording& recording : recordings_)
    refuse_recording_over(sources, recording.recorder->path());
}

void SinkFiles::check() const {
  for (const Recording& recording : recordings_) recording.recorder->check();
}

Take SinkFiles::SummaryFile::save(Player& player, double rate) const {
  try {
    const std::vector<Summary> all = player.renderer().summaries();
    const std::optional<std::size_t> found = find_name(all, name);
    if (!found || all[*found].format != format || !std::isfinite(peak(all[*found].values)))
      throw Error("the summary " + quote(name) +
                  " is not saved: it has no value, or the graph has changed its shape");
    writer->write(all[*found].values);
    writer->finish();
    writer->commit();
    return {path, static_cast<double>(player.read_meters().frames) / rate};
  } catch (const std::runtime_error& error) {
    return {.path = "", .error = error.what()};
  }
}

std::vector<Take> SinkFiles::finish(bool whole, Player& player, double rate) {
  std::vector<Take> takes;
  for (const Recording& recording : recordings_) takes.push_back(recording.recorder->finish(whole));
  if (!whole) return takes;
  for (const SummaryFile& file : summary_files_) takes.push_back(file.save(player, rate));
  return takes;
}

}  // namespace earflow
