#pragma once

#include <cstddef>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "base/errors.hpp"

namespace earflow {

/// Text that a user wrote: a graph file, or one `--set`.
struct SourceText {
  std::string name;
  std::string text;    ///< UTF-8, with lines that end in LF.
  std::string folder;  ///< What the paths in it are relative to. Empty for the working folder.
};

inline std::shared_ptr<const SourceText> make_source(std::string name, std::string text = "",
                                                     std::string folder = "") {
  return std::make_shared<const SourceText>(
      SourceText{std::move(name), std::move(text), std::move(folder)});
}

struct Position {
  static constexpr std::size_t whole_file = std::string::npos;

  std::shared_ptr<const SourceText> source;
  std::size_t offset = whole_file;  ///< In bytes.

  /// From 1.
  std::size_t line() const;
};

/// Collects the errors and warnings of a pass, so that the user sees all of them at once.
class Diagnostics {
 public:
  /// Throws once there are too many errors to be worth reading.
  void error(const Position& position, const std::string& message, Remedy remedy = Remedy::none);
  void warn(const Position& position, const std::string& message);
  /// For an error that leaves nothing more to check.
  [[noreturn]] void fatal(const Position& position, const std::string& message,
                          Remedy remedy = Remedy::none);

  /// Throws a GraphError with all that was collected, if any of it is an error.
  void throw_if_errors();
  std::vector<Diagnostic> take() { return std::exchange(found_, {}); }

 private:
  std::vector<Diagnostic> found_;
  std::size_t errors_ = 0;
};

}  // namespace earflow
