#include "terminal/console.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "base/text.hpp"

namespace earflow::app {
namespace {

void to_standard_error(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stderr); }

std::string printable_lines(std::string_view text) {
  return replace_controls(text, [](char32_t code) { return code == '\n' ? "\n" : " "; });
}

/// With the word "error" or "warning" in colour on a terminal that wants it.
std::string coloured(std::string message, bool is_error) {
  const auto variable = [](const char* name) {
    const char* value = std::getenv(name);
    return std::string_view(value != nullptr ? value : "");
  };
  const std::string_view word = is_error ? "error:" : "warning:";
  const std::size_t at = message.find(word);
  if (at == std::string::npos || isatty(STDERR_FILENO) == 0 || !variable("NO_COLOR").empty() ||
      variable("TERM") == "dumb")
    return message;
  return message.insert(at + word.size(), "\x1B[0m")
      .insert(at, is_error ? "\x1B[1;31m" : "\x1B[1;33m");
}

}  // namespace

void print_data(std::string_view text) {
  const std::string safe = printable_lines(text);
  if (std::fwrite(safe.data(), 1, safe.size(), stdout) != safe.size() || std::fflush(stdout) != 0) {
    throw std::runtime_error(
        fmt::format("cannot write to standard output: {}", std::strerror(errno)));
  }
}

void print_note(std::string_view text) { to_standard_error(printable_lines(text) + "\n"); }

void print_warning(std::string_view message) {
  to_standard_error(coloured("earflow: warning: " + printable(message) + "\n", false));
}

void print_error(std::string_view message) {
  to_standard_error(coloured("earflow: error: " + printable(message) + "\n", true));
}

void print_error(const std::exception& error) {
  const auto* in_graph = dynamic_cast<const GraphError*>(&error);
  if (in_graph != nullptr) return print_diagnostics(in_graph->diagnostics());
  print_error(explain(error, command_line_way_out));
}

const char* command_line_way_out(Remedy remedy) {
  switch (remedy) {
    case Remedy::more_memory: return "--max-memory raises it";
    case Remedy::more_memory_or_smaller_block:
      return "--max-memory raises it, and a smaller --block needs less";
    case Remedy::smaller_block: return "lower --block";
    case Remedy::rate_for_array: return "give its source one, as in --set in.rate=16000";
    case Remedy::audio_as_input: return "give audio with -i";
    default: return "";
  }
}

void print_diagnostics(const std::vector<Diagnostic>& diagnostics) {
  for (const Diagnostic& diagnostic : diagnostics)
    to_standard_error(
        coloured(explain(diagnostic, command_line_way_out).text + "\n", diagnostic.is_error));
}

std::string wrap(std::string_view text, std::size_t first_indent, std::size_t indent) {
  const std::string flat = printable(text);
  std::string result(first_indent, ' ');
  std::size_t line_start = 0;
  bool first = true;
  for (const std::string_view word : split(flat, " ")) {
    if (!first && result.size() - line_start + 1 + word.size() > text_columns) {
      line_start = result.size() + 1;
      result += "\n" + std::string(indent, ' ');
    } else if (!first) {
      result += ' ';
    }
    result += word;
    first = false;
  }
  return result;
}

std::string duration_text(double seconds) {
  if (seconds < 59.995) return fmt::format("{:.2f} s", seconds);
  const long whole = std::lround(seconds);
  if (whole < 3600) return fmt::format("{}:{:02}", whole / 60, whole % 60);
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

std::string level_text(double peak) { return fmt::format("{:.1f} dBFS", 20 * std::log10(peak)); }

StatusLine::StatusLine(bool wanted) : enabled_(wanted && isatty(STDERR_FILENO) != 0) {}

void StatusLine::show(const std::string& text) {
  // A line that wrapped could not be redrawn.
  winsize size{};
  const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1;
  to_standard_error("\r" + text.substr(0, known ? size.ws_col - 1U : 79U) + "\x1B[K");
  visible_ = true;
  since_drawn_ = {};
}

void StatusLine::show_progress(double share, const std::string& text) {
  constexpr std::size_t width = 30;
  share = std::clamp(share, 1e-9, 1.0);
  const std::string bar(static_cast<std::size_t>(share * width), '#');
  show(fmt::format("[{:-<{}}] {:3.0f}%  {}, {} left", bar, width, 100 * share, text,
                   duration_text(since_start_.seconds() * (1 - share) / share)));
}

void StatusLine::clear() {
  if (visible_) to_standard_error("\r\x1B[K");
  visible_ = false;
}

}  // namespace earflow::app
