#include "server/recordings.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "graph/loader.hpp"
#include "graph/source_text.hpp"
#include "runner/ends.hpp"
#include "server/generated_audio.hpp"

namespace earflow::app {
namespace {

bool is_shipped_graph(const Graph& graph) {
  const std::string& path = graph.making->document->source().name;
  return shipped_graph(std::filesystem::path(path).stem()) == path;
}

}  // namespace

void Recordings::open_for(const std::string& source, Recording recording) {
  own_.insert_or_assign(source, std::move(recording));
}

std::vector<Recording> Recordings::for_sources(const Graph& graph,
                                               std::uint32_t built_in_channels) {
  return choose(graph, main_ ? *main_ : built_in(built_in_channels), own_);
}

std::vector<Recording> Recordings::stand_ins(const Graph& graph, std::uint32_t built_in_channels) {
  return choose(graph, built_in(built_in_channels), {});
}

std::vector<Recording> Recordings::choose(const Graph& graph, const Recording& main,
                                          const ByName& own) {
  std::vector<Recording> chosen;
  for (const std::string& path : source_files(graph)) {
    const std::string& name = graph.source(chosen.size()).name;
    chosen.push_back(own.contains(name) ? own.at(name)
                     : !path.empty()    ? file_of(graph, chosen.size(), path)
                     : name == "noise" && is_shipped_graph(graph) ? noise_for(main)
                                                                  : main);
  }
  return chosen;
}

const Recording& Recordings::file_of(const Graph& graph, std::size_t source,
                                     const std::string& path) {
  if (std::exchange(files_edition_, graph.edition) != graph.edition) forget_files();
  const double rate = graph.stated_rate(source);
  const std::string key = fmt::format("{} {}", rate, path);
  if (!files_.contains(key)) {
    Recording read = read_recording(path, path, rate);
    read.name = std::filesystem::path(path).filename();
    files_.emplace(key, std::move(read));
  }
  return files_.at(key);
}

const Recording& Recordings::noise_for(const Recording& main) {
  // A recording that only this still holds has been closed.
  std::erase_if(noises_, [](const auto& noise) { return noise.first.use_count() == 1; });
  if (!noises_.contains(main.audio))
    noises_.emplace(main.audio, Recording{"White noise", noise_like(*main.audio)});
  return noises_.at(main.audio);
}

const Recording& Recordings::built_in(std::uint32_t channels) {
  if (!built_in_.contains(channels)) built_in_.emplace(channels, built_in_recording(channels));
  return built_in_.at(channels);
}

}  // namespace earflow::app
