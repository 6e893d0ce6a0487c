#include "offline/corpus.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <set>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "system/file_identity.hpp"
#include "system/text_file.hpp"

namespace earflow {
namespace {

namespace fs = std::filesystem;

const std::set<std::string> plain_extensions{".aif",  ".aifc", ".aiff", ".au",  ".bwf", ".caf",
                                             ".flac", ".mp3",  ".nist", ".oga", ".ogg", ".opus",
                                             ".rf64", ".snd",  ".sph",  ".w64", ".wav", ".wave"};
/// Videos and rarer formats. Corpora often keep such an original beside the audio made from it,
/// as talk.mp4 beside talk.wav. Then only the latter is taken.
const std::set<std::string> further_extensions{
    ".3gp", ".aac", ".ac3", ".amr",  ".ape",  ".asf", ".avi",  ".awb", ".flv", ".m4a", ".m4b",
    ".m4v", ".mka", ".mkv", ".mov",  ".mp2",  ".mp4", ".mpeg", ".mpg", ".mts", ".ogv", ".shn",
    ".spx", ".tta", ".voc", ".weba", ".webm", ".wma", ".wmv",  ".wv",  ".wv1", ".wv2"};

std::string extension_of(const fs::path& file) { return lower_case(file.extension().string()); }

void add_files(const std::vector<fs::path>& files, const fs::path& top, Corpus& corpus) {
  std::set<fs::path> plain_stems;
  for (const fs::path& file : files) {
    if (plain_extensions.contains(extension_of(file))) plain_stems.insert(file.stem());
  }
  for (const fs::path& file : files) {
    const std::string extension = extension_of(file);
    if (plain_extensions.contains(extension) ||
        (further_extensions.contains(extension) && !plain_stems.contains(file.stem()))) {
      corpus.files.push_back({file, file.lexically_relative(top), top});
    } else {
      ++corpus.passed_over[extension];
    }
  }
}

/// Links are followed after all the real folders, so that a folder that is there under both is
/// known by its own name.
void add_folder(const fs::path& top, Corpus& corpus) {
  std::set<std::string> seen;
  for (std::deque<fs::path> waiting{top}; !waiting.empty();) {
    const fs::path folder = std::move(waiting.front());
    waiting.pop_front();
    if (!seen.insert(file_identity(folder)).second) continue;
    std::error_code error;
    const fs::directory_iterator listing(folder, error);
    if (error)
      throw std::runtime_error(
          fmt::format("cannot search {}: {}", quote(folder.string()), error.message()));
    std::vector<fs::directory_entry> entries(begin(listing), end(listing));
    std::sort(entries.begin(), entries.end());
    std::vector<fs::path> files;
    for (const fs::directory_entry& entry : entries) {
      if (entry.path().filename().string().starts_with('.')) continue;
      if (!entry.is_directory(error)) {
        files.push_back(entry);
      } else {
        waiting.insert(entry.is_symlink(error) ? waiting.end() : waiting.begin(), entry);
      }
    }
    add_files(files, top, corpus);
  }
}

void add_path(const fs::path& path, Corpus& corpus) {
  if (std::error_code ignored; fs::is_directory(path, ignored)) return add_folder(path, corpus);
  fs::path relative;  // Without what would lead out of the output's folder.
  for (const fs::path& part : path.lexically_normal().relative_path()) {
    if (part != "..") relative /= part;
  }
  corpus.files.push_back({path, relative, {}});
}

void add_list(const std::string& list, Corpus& corpus) {
  constexpr std::size_t most_bytes = std::size_t{1} << 30;
  std::optional<std::string> text;
  try {
    std::string bytes = read_bytes(list, most_bytes);
    if (bytes.size() <= most_bytes) text = decode_text(std::move(bytes));
  } catch (const std::runtime_error& error) {
    throw UsageError(fmt::format("cannot read the list {}: {}", quote(list), error.what()));
  }
  if (!text)
    throw UsageError(
        fmt::format("the list {} is not text of up to {}", quote(list), byte_size(most_bytes)));
  for (const std::string_view line : split(*text, "\n")) {
    if (trim(line).empty()) continue;
    std::error_code ignored;
    add_path(trim(line) != line && fs::exists(line, ignored) ? line : trim(line), corpus);
  }
}

}  // namespace

std::string Corpus::passed_over_text() const {
  constexpr std::size_t most_listed = 12;
  std::vector<std::pair<std::string, std::size_t>> kinds(passed_over.begin(), passed_over.end());
  std::stable_sort(kinds.begin(), kinds.end(),
                   [](const auto& a, const auto& b) { return a.second > b.second; });
  std::size_t total = 0;
  std::vector<std::string> words;
  for (const auto& [extension, count] : kinds) {
    total += count;
    words.push_back(fmt::format("{} {}", count,
                                extension.empty() ? "without an extension" : printable(extension)));
  }
  if (words.size() > most_listed) {
    words.resize(most_listed);
    words.emplace_back("and others");
  }
  return total == 0 ? "" : fmt::format("{} ({})", count_of(total, "file"), join(words, ", "));
}

Corpus find_corpus(const std::vector<std::string>& inputs) {
  Corpus corpus;
  for (const std::string& input : inputs)
    input.starts_with('@') ? add_list(input.substr(1), corpus) : add_path(input, corpus);
  return corpus;
}

}  // namespace earflow
