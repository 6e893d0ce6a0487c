#include "commands/graph_watch.hpp"

#include "terminal/console.hpp"

namespace earflow::app {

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
