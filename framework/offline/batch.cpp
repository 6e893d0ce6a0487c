#include "offline/batch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <filesystem>
#include <list>
#include <mutex>
#include <optional>
#include <set>
#include <thread>

#include "base/text.hpp"
#include "offline/file_run.hpp"

namespace earflow {
namespace {

struct Stopped {};

/// One thread's engines, kept for the formats that it has met most lately.
class Worker {
 public:
  Worker(const Graph& graph, const BatchOptions& options) : graph_(graph), options_(options) {}

  /// Nothing, if it was told to stop.
  std::optional<BatchOutcome> process(const BatchItem& item) {
    BatchOutcome outcome;
    try {
      Inputs inputs(input_paths(item.input));
      Engine& engine = engine_for(inputs.formats(), item, outcome);
      for (const std::string& output : item.outputs) {
        std::error_code reported_on_writing;
        std::filesystem::create_directories(std::filesystem::path(output).parent_path(),
                                            reported_on_writing);
      }
      const auto watch = [&](double, double) {
        if (options_.stopping()) throw Stopped{};
      };
      outcome.warnings = run_files(engine, inputs, item.outputs, {options_.tail, watch}).warnings;
    } catch (const Stopped&) {
      return std::nullopt;
    } catch (const GraphError& error) {
      const Diagnostic& cause = error.diagnostics().back();
      outcome.error = fmt::format("{}: {}:{}:{}: {}", quote(item.input), cause.file, cause.line,
                                  cause.column, cause.message);
    } catch (const std::exception& error) {
      const bool named =
          std::string_view(error.what()).find(quote(item.input)) != std::string_view::npos;
      outcome.error = (named ? "" : quote(item.input) + ": ") + error.what();
    }
    return outcome;
  }

 private:
  /// The input goes to each source that has no file of its own or, if all have, to the first.
  std::vector<std::string> input_paths(const std::string& input) const {
    std::vector<std::string> paths;
    for (const std::size_t node : graph_.sources) paths.push_back(graph_.nodes[node].text("file"));
    if (std::count(paths.begin(), paths.end(), "") == 0) paths[0].clear();
    std::replace(paths.begin(), paths.end(), std::string(), input);
    return paths;
  }

  Engine& engine_for(const std::vector<Format>& formats, const BatchItem& item,
                     BatchOutcome& outcome) {
    constexpr std::size_t most_kept = 16;
    const auto found = std::find_if(engines_.begin(), engines_.end(),
                                    [&](const auto& kept) { return kept.first == formats; });
    if (found != engines_.end()) {
      engines_.splice(engines_.begin(), engines_, found);
      found->second->reset();
      return *found->second;
    }
    if (engines_.size() == most_kept) engines_.pop_back();
    Diagnostics diagnostics;
    auto engine =
        std::make_unique<Engine>(Plan(graph_, formats, options_.plan, diagnostics),
                                 EngineOptions{.discarded = discarded_outputs(item.outputs)});
    outcome.graph_warnings = diagnostics.take();
    return *engines_.emplace_front(formats, std::move(engine)).second;
  }

  const Graph& graph_;
  const BatchOptions& options_;
  std::list<std::pair<std::vector<Format>, std::unique_ptr<Engine>>> engines_;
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

  std::atomic<std::size_t> next = 0;
  std::vector<std::jthread> threads(std::min<std::size_t>(options.jobs, items.size()));
  for (std::jthread& thread : threads) {
    thread = std::jthread([&] {
      Worker worker(graph, options);
      for (std::size_t i = next++; i < items.size() && !options.stopping(); i = next++) {
        if (std::optional<BatchOutcome> outcome = worker.process(items[i]))
          report(std::move(*outcome));
      }
    });
  }
}

}  // namespace earflow
