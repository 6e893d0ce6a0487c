#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "graph/graph.hpp"
#include "server/recording.hpp"

namespace earflow::app {

/// What the user has opened, and so what each source of a graph gets. Copies share the audio.
class Recordings {
 public:
  /// For every source that has no other.
  void open(Recording recording) { main_ = std::move(recording); }
  /// For the sources of that name, in any graph.
  void open_for(const std::string& source, Recording recording);
  void close_for(const std::string& source) { own_.erase(source); }
  bool has_own(const std::string& source) const { return own_.contains(source); }
  /// The files that the graph's sources name will be read again.
  void forget_files() { files_.clear(); }

  /// One for each source. The built-in clip, with so many channels, stands in for a missing one.
  /// Throws a UsageError if a source's file cannot be read.
  std::vector<Recording> for_sources(const Graph& graph, std::uint32_t built_in_channels);
  /// The same as if nothing had been opened.
  std::vector<Recording> stand_ins(const Graph& graph, std::uint32_t built_in_channels);

 private:
  using ByName = std::map<std::string, Recording>;

  std::vector<Recording> choose(const Graph& graph, const Recording& main, const ByName& own);
  const Recording& file_of(const Graph& graph, std::size_t source, const std::string& path);
  const Recording& noise_for(const Recording& main);
  const Recording& built_in(std::uint32_t channels);

  std::optional<Recording> main_;
  ByName own_;
  std::map<std::uint32_t, Recording> built_in_;
  std::map<SharedAudio, Recording> noises_;  // By the audio that each is like.
  ByName files_;
  unsigned files_edition_ = 0;  // See Graph::edition.
};

}  // namespace earflow::app
