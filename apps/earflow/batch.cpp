#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <filesystem>
#include <list>
#include <mutex>
#include <set>
#include <thread>

#include "base/text.hpp"
#include "batch_items.hpp"
#include "command.hpp"
#include "console.hpp"
#include "graph_options.hpp"
#include "interrupt.hpp"
#include "offline/file_run.hpp"

namespace earflow::app {
namespace {

/// What all the workers tell the user.
class Tally {
 public:
  Tally(std::size_t total, bool quiet) : total_(total), status_(!quiet) {}

  /// A warning about the graph is the same for many files, and is printed once.
  void warn_once(const std::vector<Diagnostic>& warnings) {
    const std::lock_guard lock(mutex_);
    for (const Diagnostic& warning : warnings) {
      if (!warned_.insert(warning.text).second) continue;
      status_.clear();
      print_note(warning.text);
    }
  }

  /// `error` is empty for a file that went well.
  void count(const std::vector<std::string>& warnings, const std::string& error) {
    const std::lock_guard lock(mutex_);
    if (!warnings.empty() || !error.empty()) status_.clear();
    for (const std::string& warning : warnings) print_warning(warning);
    if (!error.empty()) print_error(error);
    ++(error.empty() ? done : failed);
    if (!status_.due()) return;
    status_.show_progress(static_cast<double>(done + failed) / static_cast<double>(total_),
                          fmt::format("{} of {} files", done + failed, total_));
  }

  void clear() { status_.clear(); }

  std::size_t done = 0;
  std::size_t failed = 0;

 private:
  std::size_t total_;
  std::mutex mutex_;
  StatusLine status_;
  std::set<std::string> warned_;
};

/// One thread's engines, kept for the formats that it has met most lately.
class Worker {
 public:
  Worker(const Graph& graph, const PlanOptions& options, bool tail, Tally& tally)
      : graph_(graph), options_(options), tail_(tail), tally_(tally) {}

  void process(const BatchItem& item) {
    try {
      Inputs inputs(input_paths(item.input));
      Engine& engine = engine_for(inputs.formats(), item);
      for (const std::string& output : item.outputs) {
        std::error_code reported_on_writing;
        std::filesystem::create_directories(std::filesystem::path(output).parent_path(),
                                            reported_on_writing);
      }
      const auto watch = [](double, double) {
        if (interrupted()) throw Interrupted("");
      };
      tally_.count(run_files(engine, inputs, item.outputs, {tail_, watch}).warnings, "");
    } catch (const Interrupted&) {
      return;
    } catch (const GraphError& error) {
      const Diagnostic& cause = error.diagnostics().back();
      tally_.count({}, fmt::format("{}: {}:{}:{}: {}", quote(item.input), cause.file, cause.line,
                                   cause.column, cause.message));
    } catch (const std::exception& error) {
      const bool named =
          std::string_view(error.what()).find(quote(item.input)) != std::string_view::npos;
      tally_.count({}, (named ? "" : quote(item.input) + ": ") + error.what());
    }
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

  Engine& engine_for(const std::vector<Format>& formats, const BatchItem& item) {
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
        std::make_unique<Engine>(Plan(graph_, formats, options_, diagnostics),
                                 EngineOptions{.discarded = discarded_outputs(item.outputs)});
    tally_.warn_once(diagnostics.take());
    return *engines_.emplace_front(formats, std::move(engine)).second;
  }

  const Graph& graph_;
  PlanOptions options_;
  bool tail_;
  Tally& tally_;
  std::list<std::pair<std::vector<Format>, std::unique_ptr<Engine>>> engines_;
};

class Batch final : public Command {
 public:
  Usage usage() override {
    return {"batch",
            "Run a graph on many files",
            graph_.with(
                {{"INPUT", "", "Audio files, folders to search, or @ and a file that lists some",
                  &inputs_, true},
                 {"-o,--output", "PATTERN", "Where results go, with {path}, {stem} and {sink}",
                  &pattern_, true},
                 {"-j,--jobs", "N", "Files at a time (all cores)", Number{&jobs_, 1, 1024}},
                 {"--shard", "K/N", "Do only the Kth of N equal parts, from 0", &shard_},
                 {"--force", "", "Also redo files whose outputs exist", &force_},
                 block_option(block_),
                 {"--tail", "", "Go on until the filters have rung out", &tail_},
                 {"-q,--quiet", "", "Print only warnings and errors", &quiet_}}),
            {"earflow batch cochleagram corpus -o 'features/{path}.npy'",
             "earflow batch carfac_cochleagram @files.txt -o 'out/{stem}.png' --shard 3/16"}};
  }

  int run() override {
    const Stopwatch stopwatch;
    const Graph graph = graph_.load();
    if (graph.sources.empty()) throw UsageError("the graph has no source for the inputs to go to");
    std::vector<std::string> sinks;
    for (const std::size_t node : graph.sinks) sinks.push_back(graph.nodes[node].name);
    std::vector<BatchItem> items = own_shard(list_batch(inputs_, pattern_, sinks));
    const std::size_t skipped =
        force_ || pattern_ == null_output ? 0 : std::erase_if(items, is_finished);

    catch_interrupts();
    Tally tally(items.size(), quiet_);
    std::atomic<std::size_t> next = 0;
    std::vector<std::jthread> threads(std::min(static_cast<std::size_t>(jobs_), items.size()));
    for (std::jthread& thread : threads) {
      thread = std::jthread([&] {
        Worker worker(graph, {static_cast<std::uint32_t>(block_), graph_.memory_limit()}, tail_,
                      tally);
        for (std::size_t i = next++; i < items.size() && !interrupted(); i = next++)
          worker.process(items[i]);
      });
    }
    threads.clear();
    tally.clear();

    if (interrupted())
      throw Interrupted(fmt::format("interrupted after {}; the same command goes on from here",
                                    count_of(tally.done, "file")));
    if (!quiet_) {
      print_note(fmt::format("{} done, {} skipped as finished, {} failed, in {}",
                             count_of(tally.done, "file"), skipped, tally.failed,
                             duration_text(stopwatch.seconds())));
    }
    return tally.failed == 0 ? success : failure;
  }

 private:
  /// An output appears only when it is whole.
  static bool is_finished(const BatchItem& item) {
    std::error_code ignored;
    return std::all_of(item.outputs.begin(), item.outputs.end(), [&](const std::string& path) {
      return std::filesystem::is_regular_file(path, ignored);
    });
  }

  std::vector<BatchItem> own_shard(std::vector<BatchItem> all) const {
    const std::vector<std::string_view> parts = split(shard_, "/");
    const double index = parse_number(parts.front()).value_or(-1);
    const double count = parse_number(parts.back()).value_or(-1);
    if (parts.size() != 2 || index < 0 || index >= count || count > 1e9 ||
        index != std::floor(index) || count != std::floor(count)) {
      throw UsageError("--shard takes K/N, with K from 0 to N - 1, not " + quote(shard_));
    }
    std::vector<BatchItem> own;
    for (auto i = static_cast<std::size_t>(index); i < all.size();
         i += static_cast<std::size_t>(count))
      own.push_back(std::move(all[i]));
    return own;
  }

  GraphOptions graph_;
  std::vector<std::string> inputs_;
  std::string pattern_;
  std::string shard_ = "0/1";
  double jobs_ = available_threads();
  double block_ = default_block_frames;
  bool force_ = false;
  bool tail_ = false;
  bool quiet_ = false;
};

}  // namespace

std::unique_ptr<Command> batch_command() { return std::make_unique<Batch>(); }

}  // namespace earflow::app
