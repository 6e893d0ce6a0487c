#include "commands/graph_options.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "base/text.hpp"
#include "graph/source_text.hpp"
#include "offline/endpoint_paths.hpp"
#include "read/audio_reader.hpp"
#include "read/node_audio.hpp"
#include "system/file_watch.hpp"
#include "terminal/console.hpp"
#include "views/summary_views.hpp"

namespace earflow::app {

Option plugin_path_option(std::vector<std::string>& paths) {
  return {"--plugin-path", "DIR", "Also look for plugins here (repeatable)", &paths};
}

Option block_option(double& frames) {
  return {"--block", "N", fmt::format("Frames that a node gets at a time ({})", frames),
          Number{&frames, 1, limits::block_frames}};
}

Option threads_option(double& threads, const std::string& help) {
  return {"--threads", "N", help, Number{&threads, 1, 256}};
}

Option rate_option(double& rate, const std::string& help) {
  return {"--rate", "HZ", help,
          Number{&rate, limits::lowest_input_rate, limits::highest_input_rate}};
}

Option channels_option(double& channels, const std::string& help) {
  return {"--channels", "N", help, Number{&channels, 1, limits::channels}};
}

std::vector<Option> GraphOptions::with(std::vector<Option> own) {
  own.insert(own.begin(),
             {"GRAPH", "", "A YAML file, or the name of a shipped graph", &graph_, graph_.empty()});
  own.push_back({"--set", "[NODE.]PARAM=VALUE",
                 "Set a parameter of the graph, or of a node, to a YAML value (repeatable)",
                 &values_});
  own.push_back(plugin_path_option(plugin_paths_));
  own.push_back({"--max-memory", "GIB",
                 fmt::format("The limit on all buffers together ({})", memory_gib_),
                 Number{&memory_gib_, 0.001, 1e6, false}});
  return own;
}

Graph GraphOptions::load() const {
  Diagnostics diagnostics;
  const std::string path = find_graph(graph_);
  if (watched_) watched_->add_graph(path);
  Graph graph = load_graph(read_source(path),
                           {.values = read_assignments("--set", values_),
                            .plugin_paths = plugin_paths_,
                            .watched = watched_},
                           diagnostics);
  print_diagnostics(diagnostics.take());
  return graph;
}

Facilities GraphOptions::facilities() const {
  if (!budget_)
    budget_ = std::make_shared<MemoryBudget>(static_cast<std::uint64_t>(memory_gib_ * (1 << 30)));
  Facilities facilities{read_node_audio, budget_};
  if (watched_) {
    facilities.on_read = [watched = watched_](const std::string& path, const std::string&) {
      watched->add_data(path);
    };
  }
  return facilities;
}

Plan GraphOptions::plan(Graph graph, std::span<const Format> sources,
                        const PlanOptions& options) const {
  Diagnostics diagnostics;
  Plan plan(std::move(graph), sources, options, diagnostics);
  print_diagnostics(diagnostics.take());
  return plan;
}

void warn_of_misnamed(const Graph& graph, const std::vector<std::string>& inputs,
                      const std::vector<std::string>& outputs) {
  for (const std::string& text : doubtful_assignments(graph, Role::source, inputs))
    print_warning(text);
  for (const std::string& text : doubtful_assignments(graph, Role::sink, outputs))
    print_warning(text);
}

std::vector<Option> AssumedInput::options() {
  return {{"-i,--input", "[NODE=]FILE", "Design for the format of this audio file", &inputs_},
          rate_option(rate_, "Design for this rate (that of the source's file, or 48000)"),
          channels_option(channels_, "Design for this many channels (the file's, or the fewest)")};
}

Plan AssumedInput::plan(const GraphOptions& options) const {
  const Graph graph = options.load();
  warn_of_misnamed(graph, inputs_);
  const double rate = rate_ > 0 ? rate_ : default_rate;
  std::vector<Format> known;  // With 0 channels where nothing says how many.
  const std::vector<std::string> paths = assign_paths(graph, Role::source, inputs_);
  for (std::size_t i = 0; i < paths.size(); ++i) {
    const bool from_user = paths[i] != graph.source(i).text("file");
    const bool readable = from_user || std::filesystem::is_regular_file(paths[i]);
    const double stated = graph.stated_rate(i);
    std::optional<AudioReader> reader;
    if (readable) reader.emplace(paths[i], "", stated > 0 ? stated : rate_);
    Format& format =
        known.emplace_back(reader ? reader->format() : Format{stated > 0 ? stated : rate, 0});
    if (channels_ > 0) format.channel_mask = 0;
    if (rate_ > 0 && stated == 0) format.rate = rate_;
    if (channels_ > 0) format.channels = static_cast<std::uint32_t>(channels_);
  }

  std::exception_ptr first_error;
  for (const std::uint32_t channels : {1U, 2U, 4U, 6U, 8U}) {
    std::vector<Format> formats = known;
    for (Format& format : formats) {
      if (format.channels == 0) format.channels = channels;
    }
    try {
      return options.plan(graph, formats,
                          {.facilities = options.facilities(), .rate_without_sources = rate});
    } catch (const GraphError&) {
      if (!first_error) first_error = std::current_exception();
      if (formats == known) break;
    }
  }
  std::rethrow_exception(first_error);
}

std::string format_text(const Format& format) {
  std::string text = (format.is_summary() ? "a summary, " : fmt::format("{:g} Hz, ", format.rate)) +
                     count_of(format.channels, "channel");
  const std::vector<double>& centres = format.frequencies;
  if (format.bands > 1 || !centres.empty()) text += ", " + count_of(format.bands, "band");
  if (centres.size() == 1) text += fmt::format(" at {:g} Hz", centres[0]);
  if (centres.size() > 1)
    text += fmt::format(" from {:g} to {:g} Hz", centres.front(), centres.back());
  const bool is_power = format.kind == SignalKind::power;
  if (format.decibels || is_power) text += is_power ? ", powers" : ", levels";
  if (format.unit.empty()) return format.kind == SignalKind::plain ? text + ", plain values" : text;
  return text + (format.decibels || is_power ? " in " : ", in ") + format.unit;
}

void print_summaries(std::span<const Summary> summaries, bool output_is_taken) {
  if (summaries.empty()) return;
  const std::string text = summaries_text(summaries);
  output_is_taken ? print_note(trim(text)) : print_data(text);
}

}  // namespace earflow::app
