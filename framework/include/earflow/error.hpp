#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace earflow {

/// An error or a warning about a place in a graph.
struct Diagnostic {
  bool is_error = true;
  std::string file;
  std::size_t line = 0;    ///< From 1, or 0 where the whole file is meant.
  std::size_t column = 0;  ///< From 1, in characters.
  std::string message;
  std::string text;  ///< All of it as a compiler would print it, with the line and a caret.
};

/// The graph is wrong, or does not suit its input. Holds all that one pass found.
class __attribute__((visibility("default"))) GraphError : public std::runtime_error {
 public:
  explicit GraphError(std::vector<Diagnostic> diagnostics)
      : std::runtime_error(join(diagnostics)), diagnostics_(std::move(diagnostics)) {}

  const std::vector<Diagnostic>& diagnostics() const { return diagnostics_; }
  /// The cause, for where there is room for one only. Warnings may stand before and after it.
  const Diagnostic& first_error() const {
    for (const Diagnostic& diagnostic : diagnostics_) {
      if (diagnostic.is_error) return diagnostic;
    }
    return diagnostics_.at(0);
  }

 private:
  static std::string join(const std::vector<Diagnostic>& diagnostics) {
    std::string all;
    for (const Diagnostic& diagnostic : diagnostics) {
      all += (all.empty() ? "" : "\n") + diagnostic.text;
    }
    return all;
  }

  std::vector<Diagnostic> diagnostics_;
};

}  // namespace earflow
