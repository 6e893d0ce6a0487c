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
#include <utility>

#include "base/formats.hpp"
#include "base/text.hpp"
#include "offline/band_watch.hpp"
#include "offline/file_run.hpp"

namespace earflow {
namespace {

struct Stopped {};

using InputKinds = std::vector<Format>;

/// Engines that wait for the next file of their kind, on any thread.
class IdleEngines {
 public:
  explicit IdleEngines(std::size_t most) : most_(most) {}

  /// Null if there is none.
  std::unique_ptr<Engine> take(const InputKinds& kinds) {
    const std::lock_guard lock(mutex_);
    const auto found = std::find_if(engines_.begin(), engines_.end(), [&](const auto& kept) {
      return std::ranges::equal(kept.first, kinds, is_identical);
    });
    if (found == engines_.end()) return nullptr;
    std::unique_ptr<Engine> engine = std::move(found->second);
    engines_.erase(found);
    return engine;
  }

  void put_back(const InputKinds& kinds, std::unique_ptr<Engine> engine) {
    const std::lock_guard lock(mutex_);
    engines_.emplace_front(kinds, std::move(engine));
    if (engines_.size() > most_) engines_.pop_back();
  }

  void clear() {
    const std::lock_guard lock(mutex_);
    engines_.clear();
  }

 private:
  std::size_t most_;
  std::mutex mutex_;
  std::list<std::pair<InputKinds, std::unique_ptr<Engine>>> engines_;  // The latest first.
};

/// Any number of threads may use it at once.
class Worker {
 public:
  Worker(const Graph& graph, const BatchOptions& options)
      : graph_(graph), options_(options), idle_(engines_for_each_job * options.jobs) {}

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
  static constexpr std::size_t engines_for_each_job = 16;

  void run(const BatchItem& item, bool needs_all_memory, BatchOutcome& outcome) {
    Inputs inputs(graph_, item.sources);
    const InputKinds kinds = inputs.formats();
    std::unique_ptr<Engine> engine = idle_.take(kinds);
    if (needs_all_memory) idle_.clear();
    if (engine) {
      engine->reset();
    } else {
      engine = design(kinds, item, outcome);
    }
    for (const std::string& output : item.outputs) {
      std::error_code reported_on_writing;
      std::filesystem::create_directories(std::filesystem::path(output).parent_path(),
                                          reported_on_writing);
    }
    const auto watch = [&](double, double) {
      if (options_.stopping()) throw Stopped{};
    };
    for (std::string& warning :
         run_files(*engine, inputs, item.outputs, {options_.tail, watch}).warnings)
      outcome.warnings.push_back(std::move(warning));
    idle_.put_back(kinds, std::move(engine));
  }

  std::unique_ptr<Engine> design(const InputKinds& kinds, const BatchItem& item,
                                 BatchOutcome& outcome) {
    Diagnostics diagnostics;
    auto engine =
        std::make_unique<Engine>(Plan(graph_, kinds, options_.plan, diagnostics),
                                 EngineOptions{.discarded = discarded_outputs(item.outputs)});
    outcome.graph_warnings = diagnostics.take();
    if (auto warning = bands_.check(engine->plan(), item.input))
      outcome.warnings.push_back(*warning);
    return engine;
  }

  const Graph& graph_;
  const BatchOptions& options_;
  BandWatch bands_;
  IdleEngines idle_;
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
