#include "live/sources.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "live/file_input.hpp"
#include "offline/endpoint_paths.hpp"
#include "runner/ends.hpp"

namespace earflow {

Sources::Sources(const Graph& graph, Options options) : options_(std::move(options)) {
  const std::vector<std::string> given = assign_paths(graph, Role::source, options_.inputs, false);
  // Files that the user names are the input, so no source has to make way for the device then.
  const std::vector<std::string> paths = options_.inputs.empty()
                                             ? source_files(graph)
                                             : assign_paths(graph, Role::source, options_.inputs);
  for (std::size_t i = 0; i < paths.size(); ++i) {
    const GraphNode& node = graph.source(i);
    Source& source = sources_.emplace_back(Source{node.name});
    if (!options_.make_input) {
      source = {node.name, paths[i], !given[i].empty(), paths[i].empty() ? node.text("file") : "",
                graph.stated_rate(i)};
      open(source, nullptr);
    } else if (auto input = options_.make_input(i, options_.rate)) {
      source.file = std::make_shared<SharedInput>(std::move(input), options_.block_frames);
    }
  }
}

Sources Sources::following(const Graph& graph, Diagnostics& diagnostics) const {
  const bool all_have_files = std::ranges::none_of(
      graph.sources, [&](std::size_t index) { return graph.nodes[index].text("file").empty(); });
  Sources next;
  next.options_ = options_;
  for (std::size_t i = 0; i < graph.sources.size(); ++i) {
    const GraphNode& node = graph.source(i);
    const Source* earlier = earlier_self(graph, node.name);
    Source& source =
        next.sources_.emplace_back(Source{.name = node.name, .stated_rate = graph.stated_rate(i)});
    const std::string own = node.text("file");
    if (options_.make_input) {
      source.file = earlier != nullptr ? earlier->file : nullptr;
    } else if (earlier != nullptr && !earlier->passed_over.empty() && all_have_files) {
      source.passed_over = own;
      if (own == earlier->passed_over) continue;
      diagnostics.warn(node.position, fmt::format("{} listens to the device, since every source "
                                                  "has a file; start again with -i to play one",
                                                  quote(node.name)));
    } else {
      source.is_given = earlier != nullptr && earlier->is_given;
      source.path = source.is_given ? earlier->path : own;
      open(source, earlier);
    }
  }
  return next;
}

/// Sources are matched by name. A graph's only source is matched even if it has been renamed.
const Sources::Source* Sources::earlier_self(const Graph& graph, const std::string& name) const {
  if (sources_.size() == 1 && graph.sources.size() == 1) return sources_.data();
  const std::optional<std::size_t> index = find_name(sources_, name);
  return index ? &sources_[*index] : nullptr;
}

void Sources::open(Source& source, const Source* earlier) const {
  if (source.path.empty()) return;
  if (options_.facilities.on_read) options_.facilities.on_read(source.path, source.path);
  source.stamp = stamp_of(source.path);
  // A pipe cannot be read twice, so it plays on whatever has changed.
  const bool plays_on = earlier != nullptr && earlier->path == source.path &&
                        earlier->stamp == source.stamp &&
                        (earlier->stated_rate == source.stated_rate || source.stamp == FileStamp{});
  source.file = plays_on ? earlier->file
                         : std::make_shared<SharedInput>(
                               std::make_shared<FileInput>(source.path, options_.rate,
                                                           source.stated_rate, options_.is_watched),
                               options_.block_frames);
}

std::vector<std::string> Sources::listeners() const {
  std::vector<std::string> names;
  for (const Source& source : sources_) {
    if (!source.file) names.push_back(source.name);
  }
  return names;
}

}  // namespace earflow
