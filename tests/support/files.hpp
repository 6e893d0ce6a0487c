// Files for tests, read and written without earflow's own code.
#pragma once

#include <string>
#include <vector>

#include "support/signals.hpp"
#include "system/scratch_folder.hpp"

namespace earflow::test {

class Folder : public ScratchFolder {
 public:
  /// Sorted, and relative to the folder.
  std::vector<std::string> files() const;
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
