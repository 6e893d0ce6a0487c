#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "system/scratch_folder.hpp"

namespace earflow::bench {

/// A folder for inputs, and whole runs of the program on them.
class Workshop {
 public:
  struct Run {
    double seconds;
    double peak_mib;
  };

  std::string path(const std::string& name) const { return folder_ / name; }
  /// Makes a float WAV of noise at `rate`, once, and returns its path.
  std::string noise_file(int seconds, int channels) const;
  /// Makes one that is silent after its first frame.
  std::string impulse_file(std::size_t frames, std::uint32_t channels) const;
  /// Makes a graph file of in -> n0 -> n1 ... -> out, from what stands in each node's braces.
  std::string chain_file(const std::vector<std::string>& nodes) const;
  /// `words` start with its path.
  static Run program(std::vector<std::string> words);
  /// One whole run of earflow.
  static Run earflow(const std::vector<std::string>& arguments);
  /// Computes everything and writes nothing.
  static void discard(const std::string& graph, const std::string& input, int threads = 1) {
    earflow({"run", graph, "-i", input, "-o", "null", "--threads", std::to_string(threads)});
  }

 private:
  ScratchFolder folder_;
};

}  // namespace earflow::bench
