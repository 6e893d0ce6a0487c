#include "commands/graph_watch.hpp"

#include <algorithm>

#include "graph/source_text.hpp"
#include "terminal/console.hpp"

namespace earflow::app {

GraphWatch::GraphWatch(const GraphOptions& options)
    : options_(options), watches_{FileWatch(find_graph(options.name()))} {}

bool GraphWatch::changed(const Controlled& controlled) {
  for (const std::string& path : controlled.tuning().loaded().making->included_files) {
    if (included_.insert(path).second) watches_.emplace_back(path);
  }
  return std::ranges::count_if(watches_, [](FileWatch& watch) { return watch.changed(); }) > 0;
}

std::string GraphWatch::reload(Controlled& controlled, bool quiet) const try {
  Diagnostics diagnostics;
  const bool in_place = controlled.follow_file(options_.load(), diagnostics);
  print_diagnostics(diagnostics.take());
  if (!quiet)
    print_note(in_place ? "reloaded: live parameters applied"
                        : "reloaded: fading to the new graph");
  return "";
} catch (const std::exception& error) {
  print_error(error);
  print_note("the old graph plays on");
  return explain(error, command_line_way_out);
}

}  // namespace earflow::app
