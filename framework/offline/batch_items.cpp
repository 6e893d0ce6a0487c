#include "offline/batch_items.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "base/text.hpp"
#include "offline/batch_table.hpp"
#include "offline/corpus.hpp"
#include "offline/endpoint_paths.hpp"
#include "runner/ends.hpp"
#include "system/file_identity.hpp"
#include "write/writer.hpp"

namespace earflow {
namespace {

namespace fs = std::filesystem;

/// Replaces {path}, {stem} and {sink}. `sink` is empty for a pattern of --with, which has no
/// {sink}.
std::string fill_in(std::string_view pattern, const fs::path& relative, const std::string& sink) {
  std::string result;
  for (std::size_t open = 0; (open = pattern.find('{')) != std::string_view::npos;) {
    const std::string_view field = pattern.substr(open, pattern.find('}', open) - open + 1);
    result += pattern.substr(0, open);
    if (field == "{path}") {
      result += fs::path(relative).replace_extension();
    } else if (field == "{stem}") {
      result += relative.stem();
    } else if (field == "{sink}" && !sink.empty()) {
      result += sink;
    } else {
      throw UsageError(
          std::string(sink.empty() ? "a pattern of --with has " : "the output pattern has ") +
          quote(field) + suggest(field, {"{path}", "{stem}", "{sink}"}));
    }
    pattern.remove_prefix(open + field.size());
  }
  return result.append(pattern);
}

/// Where each source's file comes from.
class SourceFiles {
 public:
  SourceFiles(const Graph& graph, const std::vector<std::string>& partners) {
    if (graph.sources.empty()) throw UsageError("the graph has no source for the inputs to go to");
    if (!partners.empty() && graph.sources.size() == 1)
      throw UsageError("--with pairs files for a graph with several sources, and this has one");
    patterns_ = assign_paths(graph, Role::source, partners, false, "--with");
    if (std::count(patterns_.begin(), patterns_.end(), "") == 0)
      throw UsageError("--with names every source; leave one for the inputs");

    own_ = source_files(graph, patterns_);
    for (std::size_t i = 0; i < own_.size(); ++i) {
      if (own_[i].empty()) fed_.push_back(quote(graph.nodes[graph.sources[i]].name));
    }
  }

  std::vector<std::string> for_file(const CorpusFile& file) const {
    std::vector<std::string> paths;
    for (std::size_t i = 0; i < own_.size(); ++i) {
      paths.push_back(!patterns_[i].empty() ? fill_in(patterns_[i], file.relative, "")
                      : own_[i].empty()     ? file.path.string()
                                            : own_[i]);
    }
    return paths;
  }

  /// The sources that get the input, each in quotes.
  const std::vector<std::string>& fed() const { return fed_; }

 private:
  std::vector<std::string> patterns_;  // For each source, its pattern from --with, or "".
  std::vector<std::string> own_;  // For each source, "" if it gets the input. See source_files.
  std::vector<std::string> fed_;
};

/// An item that the batch may do, with the `file_identity` of its input and outputs.
struct Candidate {
  BatchItem item;
  const CorpusFile* file;
  std::string identity;
  std::vector<std::string> output_identities;  // Empty for a sink without a file.
};

/// An output appears only when it is whole, so it is enough that all of them exist.
bool is_finished(const BatchItem& item) {
  std::error_code ignored;
  return std::all_of(item.outputs.begin(), item.outputs.end(), [&](const std::string& path) {
    return path == null_output || fs::is_regular_file(path, ignored);
  });
}

bool is_below(const fs::path& path, const fs::path& folder) {
  const fs::path relative =
      fs::weakly_canonical(fs::absolute(path))
          .lexically_relative(fs::weakly_canonical(fs::absolute(folder / ".")));
  return !relative.empty() && relative != "." && *relative.begin() != "..";
}

/// `sinks` is how many of them write a file by the pattern, and not into the table.
void check_pattern(const std::string& pattern, std::size_t sinks) {
  if (pattern == null_output) return;
  require_known_output(fill_in(pattern, "name", "sink"));
  if (sinks == 0)
    throw UsageError("every sink gets a summary, which goes into the table; leave out -o");
  if (sinks > 1 && pattern.find("{sink}") == std::string::npos)
    throw UsageError("the graph has several sinks, so the output pattern needs {sink}");
}

std::vector<Candidate> list_candidates(const Graph& graph, const Corpus& corpus,
                                       const SourceFiles& sources, const std::string& pattern,
                                       const std::vector<std::string>& table_sinks) {
  std::vector<Candidate> all;
  for (const CorpusFile& file : corpus.files) {
    Candidate& one = all.emplace_back(
        Candidate{{file.path, sources.for_file(file), {}}, &file, file_identity(file.path), {}});
    for (const std::size_t sink : graph.sinks) {
      const std::string& name = graph.nodes[sink].name;
      const bool has_file = pattern != null_output && std::ranges::count(table_sinks, name) == 0;
      one.item.outputs.push_back(has_file ? fill_in(pattern, file.relative, name) : null_output);
      one.output_identities.push_back(has_file ? file_identity(one.item.outputs.back()) : "");
    }
  }
  std::sort(all.begin(), all.end(), [](const Candidate& a, const Candidate& b) {
    return std::tie(a.item.outputs, a.item.input) < std::tie(b.item.outputs, b.item.input);
  });
  // Two links to one file are two items if their outputs differ, or would if they were kept.
  const auto repeated = [&](const Candidate& a, const Candidate& b) {
    return a.item.outputs == b.item.outputs && a.identity == b.identity &&
           (pattern != null_output || a.file->relative == b.file->relative);
  };
  all.erase(std::unique(all.begin(), all.end(), repeated), all.end());
  return all;
}

/// An earlier batch may have written audio into a folder of inputs, and those outputs must not
/// become inputs now. This removes them from `all`. If the outputs have no folder of their own, a
/// file of such a name could also be the user's. Such files are returned, by their identity, so
/// that they are not overwritten.
std::map<std::string, std::string> drop_earlier_outputs(std::vector<Candidate>& all,
                                                        const std::string& pattern) {
  std::set<std::string> made;
  for (const Candidate& one : all) {
    for (const std::string& output : one.output_identities) {
      if (output != one.identity) made.insert(output);
    }
  }
  const fs::path output_folder =
      fs::path(pattern.substr(0, pattern.find('{')) + "name").parent_path() / ".";
  std::map<std::string, std::string> maybe_inputs;
  std::erase_if(all, [&](const Candidate& one) {
    if (one.file->folder.empty() || !made.contains(one.identity)) return false;
    if (!is_below(output_folder, one.file->folder) || !is_below(one.file->path, output_folder))
      maybe_inputs.emplace(one.identity, one.item.input);
    return true;
  });
  return maybe_inputs;
}

[[noreturn]] void refuse_clash(const Candidate& a, const Candidate& b, const std::string& output) {
  const char* advice = "tell them apart with {path}";
  if (fs::path(a.file->relative).replace_extension() ==
      fs::path(b.file->relative).replace_extension()) {
    advice = a.file->folder != b.file->folder
                 ? "{path} starts below each folder that is given, so give the folder that holds "
                   "both, or run a batch for each with an output folder of its own"
                 : "their names differ only in the extension, so rename one, or list the wanted "
                   "files with @";
  }
  throw UsageError(fmt::format("{} and {} would both write {}; {}", quote(a.item.input),
                               quote(b.item.input), quote(output), advice));
}

/// Every file that the batch reads, by its identity.
std::map<std::string, std::string> files_read(const Graph& graph,
                                              const std::vector<Candidate>& all) {
  std::map<std::string, std::string> read;
  for (const Candidate& one : all) {
    for (const std::string& path : one.item.sources)
      read.emplace(path == one.item.input ? one.identity : file_identity(path), path);
  }
  for (const GraphNode& node : graph.nodes) {
    for (std::size_t i = 0; node.type->role != Role::sink && i < node.arguments.size(); ++i) {
      const std::string& path = node.arguments[i].text;
      if (node.type->parameters[i].kind == Kind::file && !path.empty())
        read.emplace(file_identity(path), path);
    }
  }
  return read;
}

void check_outputs(const Graph& graph, const std::vector<Candidate>& all,
                   const std::map<std::string, std::string>& maybe_inputs, bool force) {
  const std::map<std::string, std::string> read = files_read(graph, all);
  std::map<std::string, std::pair<const Candidate*, std::string>> writers;
  for (const Candidate& one : all) {
    for (std::size_t i = 0; i < one.output_identities.size(); ++i) {
      const std::string& identity = one.output_identities[i];
      const std::string& output = one.item.outputs[i];
      if (identity.empty()) continue;
      const bool may_be_input =
          maybe_inputs.contains(identity) && (force || !is_finished(one.item));
      if (may_be_input || read.contains(identity)) {
        const std::string& input = (may_be_input ? maybe_inputs : read).at(identity);
        throw UsageError(fmt::format("the output {} is also an input{}; write to another folder",
                                     quote(output), input == output ? "" : ", as " + quote(input)));
      }
      const auto [other, is_new] = writers.try_emplace(identity, &one, output);
      const auto& [rival, its_output] = other->second;
      if (!is_new && is_same_file(its_output, output)) refuse_clash(*rival, one, output);
    }
  }
}

void check_table(const Table& table, const std::vector<Candidate>& all) {
  const std::string identity = file_identity(table.path());
  for (const Candidate& one : all) {
    if (std::ranges::count(one.output_identities, identity) > 0)
      throw UsageError(fmt::format("{} would write over the table {}", quote(one.item.input),
                                   quote(table.path())));
  }
}

}  // namespace

BatchList list_batch(const Graph& graph, const BatchRequest& request) {
  const SourceFiles sources(graph, request.partners);
  Table* const table = request.table;
  const std::string pattern = request.pattern.empty() ? null_output : request.pattern;
  check_pattern(pattern, table != nullptr ? 1 : graph.sinks.size());

  const Corpus corpus = find_corpus(request.inputs);
  const std::vector<std::string> table_sinks =
      find_summaries(graph, request.plan, table != nullptr ? corpus.files.size() : 0,
                     [&](std::size_t i) { return sources.for_file(corpus.files[i]); });
  if (!table_sinks.empty()) check_pattern(pattern, graph.sinks.size() - table_sinks.size());
  BatchList list{{}, 0, corpus.passed_over_text(), {}};
  const bool will_all_fail = table != nullptr && table_sinks.empty();
  std::vector<Candidate> all =
      list_candidates(graph, corpus, sources, will_all_fail ? null_output : pattern, table_sinks);
  const std::map<std::string, std::string> maybe_inputs = drop_earlier_outputs(all, pattern);
  if (all.empty()) {
    throw UsageError("the inputs hold no audio files" +
                     (list.passed_over.empty()
                          ? ""
                          : ", only " + list.passed_over +
                                "; to take those, give the files themselves or an @list of them"));
  }
  check_outputs(graph, all, maybe_inputs, request.force);
  if (table != nullptr) check_table(*table, all);

  if (sources.fed().size() > 1) {
    list.warnings.push_back(fmt::format(
        "each file feeds {}; --with 'SOURCE=folder/{{path}}.wav' gives a source files of its own",
        join(sources.fed(), " and ")));
  }
  if (!maybe_inputs.empty()) {
    list.warnings.push_back(
        fmt::format("{} among the inputs, such as {}, counted as the output of an earlier run",
                    count_of(maybe_inputs.size(), "file"), quote(maybe_inputs.begin()->second)));
  }
  if (table != nullptr && request.shard.count > 1 && !table->can_be_shared())
    list.warnings.push_back("the file system of " + quote(table->path()) +
                            " has no locks, so each shard needs a table of its own");

  if (!table_sinks.empty()) {
    std::vector<std::string> more = request.partners;
    if (request.tail) more.emplace_back("tail");
    table->start(table_sinks, method_of(graph, more), request.force);
  }
  for (std::size_t i = request.shard.index; i < all.size(); i += request.shard.count) {
    const bool has_result =
        table != nullptr ? table->has(all[i].item.input) : pattern != null_output;
    if (!request.force && has_result && is_finished(all[i].item)) {
      ++list.finished;
    } else {
      list.items.push_back(std::move(all[i].item));
    }
  }
  if (!table_sinks.empty() && request.force) {
    std::vector<std::string> redone;
    for (const BatchItem& item : list.items) redone.push_back(item.input);
    table->drop(redone);
  }
  return list;
}

}  // namespace earflow
