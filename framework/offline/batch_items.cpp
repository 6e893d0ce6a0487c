#include "offline/batch_items.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <map>
#include <set>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "base/text_file.hpp"
#include "write/writer.hpp"

namespace earflow {
namespace {

namespace fs = std::filesystem;

struct Found {
  fs::path file;
  fs::path relative;  // What {path} is made of.
  bool in_folder;
};

bool looks_like_audio(const fs::path& file) {
  static const std::set<std::string> extensions{".aif",  ".aifc", ".aiff", ".au",  ".bwf", ".caf",
                                                ".flac", ".mp3",  ".nist", ".oga", ".ogg", ".opus",
                                                ".rf64", ".snd",  ".sph",  ".w64", ".wav", ".wave"};
  return extensions.contains(lower_case(file.extension().string()));
}

void add_path(const fs::path& path, std::vector<Found>& found) {
  std::error_code ignored;
  if (!fs::is_directory(path, ignored)) {
    fs::path relative;  // Without what would lead out of the output's folder.
    for (const fs::path& part : path.lexically_normal().relative_path()) {
      if (part != "..") relative /= part;
    }
    found.push_back({path, relative, false});
    return;
  }
  for (fs::recursive_directory_iterator entry(path), end; entry != end; ++entry) {
    if (entry->path().filename().string().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if (looks_like_audio(entry->path()) && !entry->is_directory(ignored)) {
      found.push_back({entry->path(), entry->path().lexically_relative(path), true});
    }
  }
}

void add_list(const std::string& list, std::vector<Found>& found) {
  std::ifstream file(list, std::ios::binary);
  if (!file || fs::is_directory(list)) throw UsageError("cannot read the list " + quote(list));
  const std::optional<std::string> text = decode_text({std::istreambuf_iterator<char>(file), {}});
  if (!text) throw UsageError("the list " + quote(list) + " is not text");
  for (const std::string_view line : split(*text, "\n")) {
    if (!trim(line).empty()) add_path(line, found);
  }
}

std::string fill_in(std::string_view pattern, const fs::path& relative, const std::string& sink) {
  std::string result;
  for (std::size_t open = 0; (open = pattern.find('{')) != std::string_view::npos;) {
    const std::string_view field = pattern.substr(open, pattern.find('}', open) - open + 1);
    result += pattern.substr(0, open);
    if (field == "{path}") {
      result += fs::path(relative).replace_extension();
    } else if (field == "{stem}") {
      result += relative.stem();
    } else if (field == "{sink}") {
      result += sink;
    } else {
      throw UsageError("the output pattern has " + quote(field) +
                       suggest(field, {"{path}", "{stem}", "{sink}"}));
    }
    pattern.remove_prefix(open + field.size());
  }
  return result.append(pattern);
}

std::string identity(const fs::path& path) { return fs::absolute(path).lexically_normal(); }

void check_distinct(const std::vector<BatchItem>& items) {
  std::map<std::string, const BatchItem*> users;
  for (const BatchItem& item : items) users.emplace(identity(item.input), nullptr);
  for (const BatchItem& item : items) {
    for (const std::string& output : item.outputs) {
      const auto [other, is_new] = users.emplace(identity(output), &item);
      if (is_new) continue;
      throw UsageError(
          other->second == nullptr
              ? fmt::format("the output {} is also an input; write to another folder",
                            quote(output))
              : fmt::format(
                    "{} and {} would both write {}; rename one, or tell them apart with {{path}}",
                    quote(other->second->input), quote(item.input), quote(output)));
    }
  }
}

}  // namespace

std::vector<BatchItem> list_batch(const std::vector<std::string>& inputs,
                                  const std::string& pattern,
                                  const std::vector<std::string>& sinks) {
  const bool discards = pattern == null_output;
  if (!discards) require_known_output(fill_in(pattern, "name", "sink"));
  if (!discards && sinks.size() > 1 && pattern.find("{sink}") == std::string::npos) {
    throw UsageError("the graph has several sinks, so the output pattern needs {sink}");
  }
  std::vector<Found> found;
  for (const std::string& input : inputs)
    input.starts_with('@') ? add_list(input.substr(1), found) : add_path(input, found);

  std::vector<BatchItem> items;
  std::set<std::string> made;
  for (const Found& one : found) {
    BatchItem& item = items.emplace_back(BatchItem{one.file, {}});
    for (const std::string& sink : sinks) {
      const std::string output =
          identity(item.outputs.emplace_back(fill_in(pattern, one.relative, sink)));
      if (output != identity(one.file)) made.insert(output);
    }
  }
  // An earlier run may have left its audio inside a folder of inputs.
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (found[i].in_folder && made.contains(identity(items[i].input))) items[i].outputs.clear();
  }
  std::erase_if(items, [](const BatchItem& item) { return item.outputs.empty(); });

  std::sort(items.begin(), items.end(), [](const BatchItem& a, const BatchItem& b) {
    return std::tie(a.outputs, a.input) < std::tie(b.outputs, b.input);
  });
  const auto repeated = [](const BatchItem& a, const BatchItem& b) {
    return a.outputs == b.outputs && identity(a.input) == identity(b.input);
  };
  items.erase(std::unique(items.begin(), items.end(), repeated), items.end());
  if (items.empty()) throw UsageError("the inputs hold no audio files");
  if (!discards) check_distinct(items);
  return items;
}

std::vector<BatchItem> take_shard(std::vector<BatchItem> all, Shard shard) {
  std::vector<BatchItem> own;
  for (std::size_t i = shard.index; i < all.size(); i += shard.count)
    own.push_back(std::move(all[i]));
  return own;
}

bool is_finished(const BatchItem& item) {
  std::error_code ignored;
  return std::all_of(item.outputs.begin(), item.outputs.end(),
                     [&](const std::string& path) { return fs::is_regular_file(path, ignored); });
}

}  // namespace earflow
