#include "offline/batch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <filesystem>
#include <mutex>
#include <optional>
#include <set>
#include <thread>
#include <utility>

#include "base/text.hpp"
#include "offline/band_watch.hpp"
#include "offline/file_run.hpp"
#include "runner/ends.hpp"
#include "runner/runner_pool.hpp"

namespace earflow {
namespace {

/// Thrown from within a run once `BatchOptions::stopping` says yes.
struct Stopped {};

/// Runs the graph on a batch's files. Any number of threads may use it at once.
class Worker {
 public:
  Worker(const Graph& graph, const BatchOptions& options)
      : graph_(graph),
        options_(options),
        pool_([&options] { return options.plan.facilities; }, options.plan.block_frames,
              designs_for_each_job * options.jobs) {}

  /// Nothing, if it was told to stop.
  std::optional<BatchOutcome> process(const BatchItem& item) {
    BatchOutcome outcome;
    try {
      options_.plan.facilities.budget->take_turns(
          [&](bool is_alone) { run(item, is_alone, outcome); });
    } catch (const Stopped&) {
      return std::nullopt;
    } catch (const GraphError& error) {
      const Diagnostic cause = explain(error.first_error(), options_.way_out);
      outcome.error = fmt::format("{}: {}:{}:{}: {}", quote(item.input), cause.file, cause.line,
                                  cause.column, cause.message);
    } catch (const std::exception& error) {
      const auto* of_file = dynamic_cast<const FileError*>(&error);
      const bool named = of_file != nullptr && of_file->path() == item.input;
      outcome.error = (named ? "" : quote(item.input) + ": ") + explain(error, options_.way_out);
    }
    return outcome;
  }

 private:
  static constexpr std::size_t designs_for_each_job = 16;

  void run(const BatchItem& item, bool needs_all_memory, BatchOutcome& outcome) {
    Inputs inputs(graph_, item.sources);
    if (needs_all_memory) pool_.clear();
    Diagnostics diagnostics;
    const RunnerPool::Lease runner = pool_.take(
        {graph_, inputs.formats()}, {.discarded = discarded_outputs(item.outputs)}, diagnostics);
    for (Diagnostic& warning : diagnostics.take())
      outcome.graph_warnings.push_back(std::move(warning));
    if (auto warning = bands_.check(runner->plan(), item.input))
      outcome.warnings.push_back(*warning);
    for (const std::string& output : item.outputs) {
      std::error_code reported_on_writing;
      std::filesystem::create_directories(std::filesystem::path(output).parent_path(),
                                          reported_on_writing);
    }
    const auto watch = [&](double, double) {
      if (options_.stopping()) throw Stopped{};
    };
    const FileRunResult result = run_files(*runner, inputs, item.outputs, {options_.tail, watch});
    for (const Diagnostic& warning : result.warnings)
      outcome.warnings.push_back(quote(item.input) + ": " + warning.message);
    outcome.warnings.insert(outcome.warnings.end(), result.file_warnings.begin(),
                            result.file_warnings.end());
    if (options_.table == nullptr) return;
    std::vector<Summary> summaries;
    for (const std::size_t sink : summary_sinks(runner->plan()))
      summaries.push_back(summary_of(runner->plan(), result, sink));
    const std::lock_guard lock(table_mutex_);
    options_.table->add(item.input, summaries);
  }

  const Graph& graph_;
  const BatchOptions& options_;
  BandWatch bands_;
  RunnerPool pool_;
  std::mutex table_mutex_;
};

}  // namespace

void run_batch(const Graph& graph, std::span<const BatchItem> items, const BatchOptions& options) {
  std::mutex mutex;
  std::set<std::string> warned;
  const auto report = [&](BatchOutcome outcome) {
    const std::lock_guard lock(mutex);
    std::erase_if(outcome.graph_warnings,
                  [&](const Diagnostic& warning) { return !warned.insert(warning.text).second; });
    options.report(outcome);
  };

  Worker worker(graph, options);
  std::atomic<std::size_t> next = 0;
  std::vector<std::jthread> threads(std::min<std::size_t>(options.jobs, items.size()));
  for (std::jthread& thread : threads) {
    thread = std::jthread([&] {
      for (std::size_t i = next++; i < items.size() && !options.stopping(); i = next++) {
        if (std::optional<BatchOutcome> outcome = worker.process(items[i]))
          report(std::move(*outcome));
      }
    });
  }
}

}  // namespace earflow
