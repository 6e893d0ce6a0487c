#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace earflow {

/// A way out of an error that lies with the caller. Each front end words it in its own terms.
enum class Remedy {
  none,
  more_memory,
  more_memory_or_smaller_block,
  smaller_block,
  rate_for_array,  ///< A .npy file has no rate of its own.
  audio_as_input,  ///< Audio was given in place of the graph.
};

/// What all of earflow's own failures derive from.
class __attribute__((visibility("default"))) Error : public std::runtime_error {
 public:
  explicit Error(const std::string& message, Remedy remedy = Remedy::none)
      : std::runtime_error(message), remedy_(remedy) {}

  Remedy remedy() const { return remedy_; }

 private:
  Remedy remedy_;
};

/// A file cannot be read or written.
class __attribute__((visibility("default"))) FileError : public Error {
 public:
  FileError(std::string path, const std::string& message, Remedy remedy = Remedy::none)
      : Error(message, remedy), path_(std::move(path)) {}

  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

/// A node has failed while it ran, or has made a NaN or an infinity.
class __attribute__((visibility("default"))) NodeError : public Error {
 public:
  NodeError(std::string node, const std::string& message)
      : Error(message), node_(std::move(node)) {}

  const std::string& node() const { return node_; }

 private:
  std::string node_;
};

/// An error or a warning about a place in a graph.
struct Diagnostic {
  bool is_error = true;
  std::string file;
  std::size_t line = 0;    ///< From 1, or 0 where the whole file is meant.
  std::size_t column = 0;  ///< From 1, in characters.
  std::string message;
  std::string text;  ///< All of it as a compiler would print it, with the line and a caret.
  Remedy remedy = Remedy::none;
};

/// The graph is wrong, or does not suit its input. Holds all that one pass found.
class __attribute__((visibility("default"))) GraphError : public Error {
 public:
  explicit GraphError(std::vector<Diagnostic> diagnostics)
      : Error(join(diagnostics)), diagnostics_(std::move(diagnostics)) {}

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
