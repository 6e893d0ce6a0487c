// Finds the audio files that a batch's inputs stand for.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace earflow {

struct CorpusFile {
  std::filesystem::path path;
  std::filesystem::path relative;  ///< What {path} is made of.
  std::filesystem::path folder;    ///< The one that was searched. Empty if the file was named.
};

struct Corpus {
  std::vector<CorpusFile> files;
  /// How many files in the folders were not taken, by their extension.
  std::map<std::string, std::size_t> passed_over;

  /// "3 files (2 .txt, 1 .json)", or "" for none.
  std::string passed_over_text() const;
};

/// Each input is a file, a folder to search, or @ and a file that lists some.
Corpus find_corpus(const std::vector<std::string>& inputs);

}  // namespace earflow
