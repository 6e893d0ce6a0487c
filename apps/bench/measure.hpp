// Timing, and the table that it goes into.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

namespace earflow::bench {

inline constexpr double rate = 48000;

double seconds_of(const std::function<void()>& work);
/// The time of one call: the best of several rounds, since other work only ever adds to it.
double best_seconds(const std::function<void()>& work);

std::vector<float> noise(std::size_t samples);

void heading(const std::string& text);
void row(const std::string& what, const std::string& figure, const std::string& comparison = "");
/// A row of billions of band-samples a second.
void speed_row(const std::string& what, double per_second, const std::string& comparison = "");

/// A folder for inputs, and whole runs of the program on them.
class Workshop {
 public:
  struct Run {
    double seconds;
    double peak_mib;
  };

  Workshop();
  Workshop(const Workshop&) = delete;
  Workshop& operator=(const Workshop&) = delete;
  ~Workshop();

  std::string path(const std::string& name) const { return folder_ + "/" + name; }
  /// Makes a float WAV of noise at `rate`, once, and returns its path.
  std::string noise_file(int seconds, int channels) const;
  /// Makes a graph file of in -> n0 -> n1 ... -> out, from what stands in each node's braces.
  std::string chain_file(const std::vector<std::string>& nodes) const;
  /// The fastest of some runs of earflow.
  static Run earflow(const std::vector<std::string>& arguments, int runs = 3);

 private:
  std::string folder_;
};

}  // namespace earflow::bench
