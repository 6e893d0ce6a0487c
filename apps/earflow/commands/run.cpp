#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "commands/graph_options.hpp"
#include "offline/endpoint_paths.hpp"
#include "offline/file_run.hpp"
#include "runner/ends.hpp"
#include "system/processors.hpp"
#include "terminal/command.hpp"
#include "terminal/console.hpp"
#include "terminal/interrupt.hpp"
#include "views/summary_views.hpp"

namespace earflow::app {
namespace {

void print_profile(const Engine& engine) {
  const Engine::Profile profile = engine.profile();
  std::vector<std::pair<double, std::string>> rows{{profile.fill_seconds, "(reading)"},
                                                   {profile.drain_seconds, "(writing)"}};
  for (std::size_t i = 0; i < profile.node_seconds.size(); ++i) {
    const GraphNode& node = engine.plan().graph().nodes[i];
    std::string name = fmt::format("{} ({})", node.name, node.type->name);
    if (profile.node_slices[i] > 1) name += fmt::format(", in {} slices", profile.node_slices[i]);
    rows.emplace_back(profile.node_seconds[i], name);
  }
  std::sort(rows.rbegin(), rows.rend());
  double total = 0;
  for (const auto& row : rows) total += row.first;
  for (const auto& [seconds, name] : rows)
    print_note(fmt::format("{:5.1f}% {:9.3f} s  {}", 100 * seconds / total, seconds, name));
}

std::string peak_text(float peak, const Format& format) {
  if (format.decibels)
    return fmt::format("{:.1f} {}", peak, format.unit == "dB" ? "dBFS" : format.unit);
  if (format.kind == SignalKind::power && format.unit.empty()) return level_text(std::sqrt(peak));
  // Such as cepstra, which have no full scale.
  const bool is_feature = format.kind == SignalKind::plain || !format.unit.empty() ||
                          (format.bands > 1 && format.frequencies.empty());
  return is_feature ? std::string(trim(fmt::format("{:.4g} {}", peak, format.unit)))
                    : level_text(peak);
}

void tell_of_outputs(const Plan& plan, const RunResult& result,
                     const std::vector<std::string>& paths, double took) {
  const Graph& graph = plan.graph();
  const bool has_summaries = !summary_sinks(plan).empty();
  for (std::size_t i = 0; i < paths.size(); ++i) {
    if (result.sinks[i].frames == 0 || (has_summaries && paths[i] == null_output)) continue;
    const Format& format = plan.sink_signal(i).format;
    std::string label = printable(paths[i]);
    if (label == null_output && graph.sinks.size() > 1) label = graph.sink(i).name + "=" + label;
    if (format.is_summary()) {
      print_note(label + ": " + format_text(format));
      continue;
    }
    const double seconds = static_cast<double>(result.sinks[i].frames) / format.rate;
    print_note(fmt::format("{}: {} ({}), {:.{}f}x real time, peak {}", label,
                           duration_text(seconds), format_text(format), seconds / took,
                           seconds < 10 * took ? 1 : 0, peak_text(result.sinks[i].peak, format)));
  }
}

class Run final : public Command {
 public:
  Usage usage() override {
    return {
        "run",
        "Run a graph on files",
        graph_.with(
            {{"-i,--input", "[NODE=]FILE", "Audio, .npz or .npy; - for standard input", &inputs_},
             {"-o,--output", "[NODE=]FILE",
              "Audio, .npz, .npy, .csv or .png; - for WAV on standard output; null to discard",
              &outputs_},
             {"--json", "", "Print the summaries as JSON", &json_},
             block_option(block_),
             threads_option(threads_, "Threads to use (all cores)"),
             {"--tail", "", "Go on until the filters have rung out", &tail_},
             {"--profile", "", "Show each node's share of the time", &profile_},
             {"-q,--quiet", "", "Print only warnings and errors", &quiet_}}),
        {"earflow run gammatone -i speech.wav -o bands.npy",
         "earflow run gammatone -i speech.wav -o env.csv --set bands=32 --set bank.output=envelope",
         "earflow run loudness -i programme.wav --json",
         "earflow run mix.yaml -i voice=a.wav -i music=b.flac -o mix.wav",
         "sox in.mp3 -t wav - | earflow run subband_gain -i - -o - | play -"}};
  }

  int run() override {
    const Stopwatch stopwatch;
    Graph graph = graph_.load();
    warn_of_misnamed(graph, inputs_, outputs_);
    const std::vector<std::string> input_paths = require_paths(graph, Role::source, inputs_);
    Inputs inputs(graph, input_paths);
    Plan plan = graph_.plan(
        std::move(graph), inputs.formats(),
        {.facilities = graph_.facilities(), .block_frames = static_cast<std::uint32_t>(block_)});
    const std::vector<std::string> wanted =
        paths_beside_summaries(plan.graph(), summary_sinks(plan), outputs_);
    std::vector<std::string> output_paths = wanted;
    std::ranges::replace(output_paths, "", null_output);
    if (json_ && std::ranges::count(output_paths, "-") > 0)
      throw UsageError("--json and -o - cannot both have standard output");
    Runner runner(std::move(plan), {.threads = static_cast<unsigned>(threads_),
                                    .discarded = discarded_outputs(output_paths),
                                    .profile = profile_});

    catch_interrupts();
    StatusLine status(!quiet_);
    const auto progress = [&](double done, double total) {
      if (interrupted()) throw Interrupted("interrupted; no file was changed");
      if (!status.due()) return;
      if (total == 0) return status.show(duration_text(done) + " done");
      status.show_progress(done / total, duration_text(done) + " of " + duration_text(total));
    };
    const FileRunResult result = run_files(runner, inputs, output_paths, {tail_, progress});
    status.clear();

    print_diagnostics(result.warnings);
    for (const std::string& warning : result.file_warnings) print_warning(warning);
    if (!quiet_) tell_of_outputs(runner.plan(), result, output_paths, stopwatch.seconds());
    answer(runner.plan(), result, wanted);
    if (profile_) print_profile(runner.engine());
    return success;
  }

 private:
  /// Prints the summaries that go to no file. With --json, a lone -o null does not discard them.
  void answer(const Plan& plan, const RunResult& result,
              const std::vector<std::string>& paths) const {
    std::vector<Summary> summaries;
    for (std::size_t sink = 0; sink < paths.size(); ++sink) {
      const bool is_wanted =
          paths[sink].empty() || (json_ && outputs_ == std::vector<std::string>{null_output});
      if (is_wanted && plan.sink_signal(sink).format.is_summary())
        summaries.push_back(summary_of(plan, result, sink));
    }
    if (json_) return print_data(summaries_json(summaries));
    print_summaries(summaries, std::ranges::count(paths, "-") > 0);
  }

  GraphOptions graph_;
  std::vector<std::string> inputs_;
  std::vector<std::string> outputs_;
  double block_ = default_block_frames;
  double threads_ = available_threads();
  bool json_ = false;
  bool tail_ = false;
  bool profile_ = false;
  bool quiet_ = false;
};

}  // namespace

std::unique_ptr<Command> run_command() { return std::make_unique<Run>(); }

}  // namespace earflow::app
