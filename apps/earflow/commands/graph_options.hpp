// The options that commands share, and what they lead to.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "engine/plan.hpp"
#include "graph/loader.hpp"
#include "offline/summaries.hpp"
#include "terminal/command.hpp"

namespace earflow::app {

Option plugin_path_option(std::vector<std::string>& paths);
Option block_option(double& frames);
Option threads_option(double& threads, const std::string& help);
Option rate_option(double& rate, const std::string& help);
Option channels_option(double& channels, const std::string& help);

/// GRAPH, --set, --plugin-path and --max-memory.
class GraphOptions {
 public:
  /// These options, around the command's own.
  std::vector<Option> with(std::vector<Option> own);
  /// For a command that can do without GRAPH.
  void use_by_default(std::string graph) { graph_ = std::move(graph); }
  /// From now on, adds all the files that a graph reads to `files`.
  void watch_with(std::shared_ptr<WatchedFiles> files) { watched_ = std::move(files); }

  /// Both print the warnings that they come upon.
  Graph load() const;
  Plan plan(Graph graph, std::span<const Format> sources, const PlanOptions& options) const;

  const std::string& name() const { return graph_; }
  /// With the one budget of the whole process.
  Facilities facilities() const;

 private:
  std::string graph_;
  std::vector<std::string> values_;
  std::vector<std::string> plugin_paths_;
  double memory_gib_ = static_cast<double>(limits::buffer_bytes >> 30);
  std::shared_ptr<WatchedFiles> watched_;
  mutable SharedBudget budget_;  // Made once the options have been read.
};

/// Warns of each -i or -o that seems to name a source or sink which the graph lacks.
void warn_of_misnamed(const Graph& graph, const std::vector<std::string>& inputs,
                      const std::vector<std::string>& outputs = {});

/// -i, --rate and --channels, for commands that design a graph without running it on a file.
class AssumedInput {
 public:
  std::vector<Option> options();

  /// A source has the format of its file, if that is there and no option says otherwise. Or else
  /// it has 48 kHz, and the fewest channels out of 1, 2, 4, 6 and 8 that the graph accepts.
  Plan plan(const GraphOptions& options) const;

 private:
  std::vector<std::string> inputs_;
  double rate_ = 0;
  double channels_ = 0;
};

/// "48000 Hz, 2 channels, 64 bands from 50 to 16000 Hz".
std::string format_text(const Format& format);

/// On standard output or, if a signal goes there, on standard error.
void print_summaries(std::span<const Summary> summaries, bool output_is_taken);

}  // namespace earflow::app
