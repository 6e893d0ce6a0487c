// Data goes to standard output, and everything else to standard error.
#pragma once

#include <chrono>
#include <string>
#include <string_view>
#include <vector>

#include "base/errors.hpp"

namespace earflow::app {

/// Throws if it cannot be written.
void print_data(std::string_view text);
void print_note(std::string_view text);
void print_warning(std::string_view message);
void print_error(std::string_view message);
void print_error(const std::exception& error);
void print_diagnostics(const std::vector<Diagnostic>& diagnostics);

/// A WayOut that names flags of the command line.
const char* command_line_way_out(Remedy remedy);

inline constexpr std::size_t text_columns = 80;

/// Breaks text between words into lines of that width, indenting the first and the rest.
std::string wrap(std::string_view text, std::size_t first_indent, std::size_t indent);
/// "2.50 s", "4:05" or "1:02:03".
std::string duration_text(double seconds);
/// "-6.0 dBFS".
std::string level_text(double peak);

class Stopwatch {
 public:
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// One line that is redrawn in place, and only on a terminal. The destructor erases it.
class StatusLine {
 public:
  explicit StatusLine(bool wanted);
  StatusLine(const StatusLine&) = delete;
  StatusLine& operator=(const StatusLine&) = delete;
  ~StatusLine() { clear(); }

  /// Whether it is time to draw again.
  bool due() const { return enabled_ && since_drawn_.seconds() > 0.1; }
  void show(const std::string& text);
  /// A bar with the percentage and the time left, followed by `text`.
  void show_progress(double share, const std::string& text);
  void clear();

 private:
  bool enabled_;
  bool visible_ = false;
  Stopwatch since_start_;
  Stopwatch since_drawn_;
};

}  // namespace earflow::app
