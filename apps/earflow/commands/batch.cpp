#include "offline/batch.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/text.hpp"
#include "commands/graph_options.hpp"
#include "plugin/advice.hpp"
#include "system/processors.hpp"
#include "terminal/command.hpp"
#include "terminal/console.hpp"
#include "terminal/interrupt.hpp"

namespace earflow::app {
namespace {

Shard parse_shard(const std::string& text) {
  const std::vector<std::string_view> parts = split(text, "/");
  const double index = parse_number(parts.front()).value_or(-1);
  const double count = parse_number(parts.back()).value_or(-1);
  if (parts.size() != 2 || index < 0 || index >= count || count > 1e9 ||
      index != std::floor(index) || count != std::floor(count)) {
    throw UsageError("--shard takes K/N, with K from 0 to N - 1, not " + quote(text));
  }
  return {static_cast<std::size_t>(index), static_cast<std::size_t>(count)};
}

/// Tells the user how the files are going.
class Tally {
 public:
  Tally(std::size_t total, bool quiet) : total_(total), status_(!quiet) {}

  void count(const BatchOutcome& outcome) {
    const bool went_well = outcome.error.empty();
    if (!outcome.graph_warnings.empty() || !outcome.warnings.empty() || !went_well) status_.clear();
    print_diagnostics(outcome.graph_warnings);
    for (const std::string& warning : outcome.warnings) print_warning(warning);
    if (!went_well) print_error(outcome.error);
    ++(went_well ? done : failed);
    if (!status_.due()) return;
    status_.show_progress(static_cast<double>(done + failed) / static_cast<double>(total_),
                          fmt::format("{} of {} files", done + failed, total_));
  }

  void clear() { status_.clear(); }

  std::size_t done = 0;
  std::size_t failed = 0;

 private:
  std::size_t total_;
  StatusLine status_;
};

class Batch final : public Command {
 public:
  Usage usage() override {
    return {
        "batch",
        "Run a graph on many files",
        graph_.with(
            {{"INPUT", "", "Audio files, folders to search, or @ and a file that lists some",
              &inputs_, true},
             {"-o,--output", "PATTERN", "Where results go, with {path}, {stem} and {sink}",
              &pattern_},
             {"--table", "FILE.csv", "Write the summaries there, in a row for each input", &table_},
             {"--with", "SOURCE=PATTERN",
              "A file for another source, with {path} and {stem} (repeatable)", &partners_},
             {"-j,--jobs", "N", "Files at a time (all cores)", Number{&jobs_, 1, 1024}},
             {"--shard", "K/N", "Do only the Kth of N equal parts, from 0", &shard_},
             {"--force", "", "Also redo files whose outputs or rows exist", &force_},
             block_option(block_),
             {"--tail", "", "Go on until the filters have rung out", &tail_},
             {"-q,--quiet", "", "Print only warnings and errors", &quiet_}}),
        {"earflow batch cochleagram corpus -o 'features/{path}.npy'",
         "earflow batch loudness corpus --table loudness.csv",
         "earflow batch carfac_cochleagram @files.txt -o 'out/{stem}.png' --shard 3/16"}};
  }

  int run() override {
    const Stopwatch stopwatch;
    if (pattern_.empty() && table_.empty())
      throw UsageError("-o or --table is required, to say where the results go");
    const Graph graph = graph_.load();
    const PlanOptions plan{graph_.facilities(), static_cast<std::uint32_t>(block_)};
    const std::unique_ptr<Table> table = table_.empty() ? nullptr : std::make_unique<Table>(table_);
    const BatchList list = list_batch(graph, {inputs_, pattern_, partners_, parse_shard(shard_),
                                              force_, table.get(), plan, tail_});
    for (const std::string& warning : list.warnings) print_warning(warning);

    catch_interrupts();
    Tally tally(list.items.size(), quiet_);
    run_batch(graph, list.items,
              {.plan = plan,
               .way_out = command_line_way_out,
               .jobs = static_cast<unsigned>(jobs_),
               .tail = tail_,
               .table = table.get(),
               .stopping = interrupted,
               .report = [&](const BatchOutcome& outcome) { tally.count(outcome); }});
    tally.clear();

    if (interrupted()) {
      throw Interrupted("interrupted after " + count_of(tally.done, "file") +
                        (!force_ ? "; the same command goes on from here"
                         : table ? "; without --force, the same command goes on from here"
                                 : ""));
    }
    if (table) table->save();
    if (table && table->has_gaps())
      print_warning("the inputs give different channels or bands, so " + quote(table_) +
                    " has empty cells" + advice("columns_differ"));
    if (!quiet_) {
      print_note(fmt::format("{} done, {} skipped as finished, {} failed, in {}",
                             count_of(tally.done, "file"), list.finished, tally.failed,
                             duration_text(stopwatch.seconds())));
      if (!list.passed_over.empty()) print_note("passed over " + list.passed_over);
    }
    return tally.failed == 0 ? success : failure;
  }

 private:
  GraphOptions graph_;
  std::vector<std::string> inputs_;
  std::string pattern_;
  std::string table_;
  std::vector<std::string> partners_;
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
