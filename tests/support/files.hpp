// Files for tests, read and written without earflow's own code.
#pragma once

#include <string>
#include <vector>

#include "support/signals.hpp"

namespace earflow::test {

/// A new folder that is removed with all it holds.
class Folder {
 public:
  Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder();

  const std::string& path() const { return path_; }
  std::string operator/(const std::string& name) const { return path_ + "/" + name; }
  /// Sorted, and relative to the folder.
  std::vector<std::string> files() const;

 private:
  std::string path_;
};

std::string read_file(const std::string& path);
void write_file(const std::string& path, const std::string& bytes);

Audio read_audio(const std::string& path);
/// `format` is libsndfile's; 0 means a float WAV.
void write_audio(const std::string& path, const Audio& audio, int format = 0);
/// Three dimensions of float32 or float64.
Audio read_npy(const std::string& path);
/// The rows after the heading.
std::vector<Series> read_csv(const std::string& path);

}  // namespace earflow::test
