#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "commands/graph_options.hpp"
#include "offline/endpoint_paths.hpp"
#include "offline/file_run.hpp"
#include "system/processors.hpp"
#include "terminal/command.hpp"
#include "terminal/console.hpp"
#include "terminal/interrupt.hpp"

namespace earflow::app {
namespace {

void print_profile(const Engine& engine) {
  const Engine::Profile profile = engine.profile();
  std::vector<std::pair<double, std::string>> rows{{profile.fill_seconds, "(reading)"},
                                                   {profile.drain_seconds, "(writing)"}};
  for (std::size_t i = 0; i < profile.node_seconds.size(); ++i) {
    const GraphNode& node = engine.plan().graph().nodes[i];
    rows.emplace_back(profile.node_seconds[i], fmt::format("{} ({})", node.name, node.type->name));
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
             block_option(block_),
             threads_option(threads_, "Threads to use (all cores)"),
             {"--tail", "", "Go on until the filters have rung out", &tail_},
             {"--profile", "", "Show each node's share of the time", &profile_},
             {"-q,--quiet", "", "Print only warnings and errors", &quiet_}}),
        {"earflow run gammatone -i speech.wav -o bands.npy",
         "earflow run gammatone -i speech.wav -o env.csv --set bands=32 --set bank.output=envelope",
         "earflow run mix.yaml -i voice=a.wav -i music=b.flac -o mix.wav",
         "sox in.mp3 -t wav - | earflow run subband_gain -i - -o - | play -"}};
  }

  int run() override {
    const Stopwatch stopwatch;
    Graph graph = graph_.load();
    warn_of_misnamed(graph, inputs_, outputs_);
    const std::vector<std::string> input_paths = require_paths(graph, Role::source, inputs_);
    const std::vector<std::string> output_paths = require_paths(graph, Role::sink, outputs_);
    Inputs inputs(graph, input_paths);
    Runner runner(graph_.plan(std::move(graph), inputs.formats(),
                              {.facilities = graph_.facilities(),
                               .block_frames = static_cast<std::uint32_t>(block_)}),
                  {.threads = static_cast<unsigned>(threads_),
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
    for (std::size_t i = 0; i < output_paths.size() && !quiet_; ++i) {
      if (result.sinks[i].frames == 0) continue;
      const Format& format = runner.plan().sink_signal(i).format;
      const double seconds = static_cast<double>(result.sinks[i].frames) / format.rate;
      const Graph& ran = runner.plan().graph();
      std::string label = printable(output_paths[i]);
      if (label == null_output && ran.sinks.size() > 1)
        label = ran.nodes[ran.sinks[i]].name + "=" + label;
      print_note(fmt::format(
          "{}: {} ({}), {:.{}f}x real time, peak {}", label, duration_text(seconds),
          format_text(format), seconds / stopwatch.seconds(),
          seconds < 10 * stopwatch.seconds() ? 1 : 0, peak_text(result.sinks[i].peak, format)));
    }
    if (profile_) print_profile(runner.engine());
    return success;
  }

 private:
  GraphOptions graph_;
  std::vector<std::string> inputs_;
  std::vector<std::string> outputs_;
  double block_ = default_block_frames;
  double threads_ = available_threads();
  bool tail_ = false;
  bool profile_ = false;
  bool quiet_ = false;
};

}  // namespace

std::unique_ptr<Command> run_command() { return std::make_unique<Run>(); }

}  // namespace earflow::app
